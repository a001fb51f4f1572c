"""The set-up window and the Instruments page."""

from cli import simulated
from gui.setup.window import SetupWindow
from tests.support.rigs import running
from tests.support.windows import live_window, press, showing, until


def scenes(folder):
    path = folder / "pump-rig.toml"
    with simulated.simulation("pump", speed=3) as simulation, showing(SetupWindow()) as window:
        path.write_text(simulated.rig_text(simulation), encoding="utf-8")
        window.open(path)
        press(window, "Test all")
        until(lambda: not window.instruments.testing)
        window.draft.put(("rig", "name"), "Pump rig")
        window.edited()
        until(lambda: window.verdict.level == "info")
        yield "setup-instruments", window
        window.tabs.setCurrentWidget(window.channels)
        press(window, "Show live readings")
        until(lambda: window.channels.reading.level == "good")
        yield "setup-channels", window
    with running(folder, speed=3) as rig, live_window(rig) as window:
        page = window.page("Instruments")
        until(lambda: rig.session.transmitters.sources["dpt_high"].configuration("dpt_high"))
        page.list.choose("dpt_high")
        page.transmitters["dpt_high"].at_20.setText("60 kPa")
        press(page, "Set range")
        yield "transmitter", window
