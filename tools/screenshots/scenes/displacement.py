"""A displacement pump's curves, and an NPSH test."""

from daq.control.plans.files import shipped_plan
from tests.support.run_scenes import idle, settled


def set_counter_pressure(rig, bar):
    rig.plant.set("counter_pressure", bar * 1e5)
    rig.session.tester.change_details(setup={"counter_pressure": f"{bar} bar"})


def scenes(folder):
    rig = idle(folder, "displacement")
    for bar in (2, 4, 6):
        set_counter_pressure(rig, bar)
        rig.run_plan(shipped_plan("cavity-programme"))
        rig.until(lambda: rig.session.plan.state.over and rig.pump.state.stopped, 900)
    with rig.window() as window:
        yield "displacement-pump", settled(rig, window)
        set_counter_pressure(rig, 2)
        rig.session.tester.change_details(test="npsh")
        rig.pump.start(408 / 60)
        for _ in range(9):
            rig.wait(4)
            rig.until(lambda: rig.guide.state == "taken")
            if not rig.guide.target:
                break
            rig.plant.aim("npsh_available", rig.guide.target.value)
        rig.wait(4)
        yield "npsh", settled(rig, window)
