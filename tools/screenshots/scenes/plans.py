"""A plan with a hand valve, a slurry against water, and the alarms."""

from daq.control.plans.plan import Plan
from tests.support.commands import EXAMPLES
from tests.support.plan_truth import turn_hand_valve
from tests.support.rigs import running
from tests.support.windows import live_window, until

PLAN = {"name": "Kaolin", "speeds": ["1600 rpm"], "flows": [f"{q} L/s" for q in (30, 25, 20, 15, 10, 5)]}


def scenes(folder):
    with (
        running(folder, speed=10, fluid="kaolin-28", edit=lambda rig: rig.remove("valve")) as rig,
        live_window(rig) as window,
    ):
        session = rig.session
        rig.bench.set("valve", 1.0)
        rig.ready()
        window.test_page.workbench.extras[0].use_water(EXAMPLES / "warman-4x3" / "water.csv")
        session.start_plan(Plan(**PLAN)).result()
        for index in range(5):
            until(lambda index=index: turn_hand_valve(rig, index))
        rig.bench.aim("flow", 0.0065)
        until(lambda: (approach := session.plan.state.approach) and approach.value < 0.0066)
        window.say("")
        yield "plan-hand-valve", window
        window.page("Plan")
        yield "plan-page", window
        window.page("Alarms")
        rig.bench.set_fault("rig.impeller_rubbing", True)
        until(lambda: session.control.pump.state.stopped)
        yield "alarms-page", window
