"""The start window and a review, on archives from the simulated rigs."""

from daq.system import folders
from gui import theme
from tests.support.commands import slurrydaq
from tests.support.reviewing import application, drawn, window_named
from tests.support.windows import until


def scenes(folder):
    archives = folders.folder("archives")
    for rig in ("bbtv", "pump"):
        slurrydaq("demo", rig, "--headless", "--out", archives / f"{rig}.h5")
    with application() as app:
        theme.choose_theme("light")
        start = app.open_start()
        start.resize(1180, 480)
        until(lambda: len(start.archives.lines.shown) == 2)
        yield "start", start
        app.review(archives / "pump.h5")
        window = window_named(app, "review")
        window.reviewer.setText("Operator 1")
        drawn(window, "Pump test").workbench.table.selectRow(2)
        drawn(window, "Pump test")
        yield "review", window
