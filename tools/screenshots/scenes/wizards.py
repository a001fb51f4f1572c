"""The Calibrate page and the bench sums."""

from tests.support import wizards
from tests.support.rigs import running
from tests.support.windows import live_window, press, until

DETAILS = {"operator": "Operator 1", "fluid": "water", "density": 998.2}


def steady(view):
    press(view, "Let the simulated bench")
    until(lambda: view.steps.go.isEnabled() and view.steps.steady.level == "good")


def scenes(folder):
    yield from pump_rig(folder)
    (folder / "bbtv").mkdir()
    yield from viscometer(folder / "bbtv")


def viscometer(folder):
    with running(folder, "bbtv", details=DETAILS) as rig, live_window(rig) as window:
        page = window.page("Calibrate")
        view = wizards.begin(page, "dp_high")
        wizards.do_steps(view, points=5)
        steady(view)
        yield "calibrate-manometer", window
        press(view, "Cancel")
        press(view, "Yes, cancel")
        wizards.put_back(page)
        view = wizards.begin(page, "imbalance")
        wizards.do_steps(view, points=5)
        wizards.do_step(view, lambda view: view.steps.entry.fill(-300))
        steady(view)
        yield "calibrate-load-cell", window


def pump_rig(folder):
    with running(folder, details=DETAILS) as rig, live_window(rig) as window:
        rig.ready()
        page = window.page("Calibrate")
        view = wizards.begin(page, "dp_low")
        wizards.do_steps(view, points=6)
        steady(view)
        yield "calibrate-dpt", window
        wizards.do_steps(view)
        wizards.sign(page)

        wizards.do_steps(wizards.begin(page, "suction_pressure"))
        wizards.sign(page)
        wizards.do_steps(wizards.begin(page, "suction_pressure", button="Check the zero"))
        wizards.put_back(page)
        rig.bench.set_fault("suction_pressure.out_of_calibration")
        view = wizards.begin(page, "suction_pressure")
        wizards.do_steps(view)
        yield "calibrate-ppt", window
        wizards.sign(page)
        until(lambda: len(page.overview.history.table.rows) > 3)
        yield "calibrate-history", window

        for channel, picture in (("torque", "calibrate-torque"), ("flow", "calibrate-flow")):
            view = wizards.begin(page, channel)
            wizards.do_steps(view, points=4)
            steady(view)
            yield picture, window
            wizards.do_steps(view)
            wizards.sign(page)

        tool = window.open_tool("Density by flask…")
        weighings = (
            ["62.10", "215.40", "334.88", "311.65"],
            ["", "221.75", "335.90"],
            ["", "209.30", "333.85"],
        )
        for edits, masses in zip(tool.samples, weighings, strict=True):
            for edit, mass in zip(edits, masses, strict=False):
                edit.setText(mass)
        tool.solids.setText("2.65")
        until(tool.use.isEnabled)
        yield "density-by-flask", tool
        tool = window.open_tool("Tube bore by weighing…")
        tool.length.setText("3 m")
        tool.mass.setText("7281 g")
        until(tool.use.isEnabled)
        yield "bore-by-weighing", tool
