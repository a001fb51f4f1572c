"""A plan with a hand valve, a slurry against water, and the alarms."""

from daq.control.plans.plan import Plan
from tests.support.commands import EXAMPLES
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
        for index, step in enumerate(session.plan.steps):
            until(lambda index=index: (state := session.plan.state).index == index and state.approach)
            until(lambda: session.control.pump.state.at_speed)
            rig.bench.aim("flow", step.flow if index < 5 else 0.0065)
        until(lambda: session.plan.state.approach.value < 0.0066)
        yield "plan-hand-valve", window
        window.page("Plan")
        yield "plan-page", window
        window.page("Alarms")
        rig.bench.set_fault("rig.impeller_rubbing", True)
        until(lambda: session.control.pump.state.stopped)
        yield "alarms-page", window
