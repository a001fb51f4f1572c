"""A plan with a hand valve, and a slurry against water."""

from daq.control.plans.plan import Plan
from daq.kinds.pump.references import WATER
from tests.support.commands import EXAMPLES
from tests.support.run_scenes import settled
from tests.support.stepped import Stepped
from tests.support.windows import until

FLOWS = (30, 25, 20, 15, 10, 5)  # L/s
PLAN = {"name": "Kaolin", "speeds": ["1600 rpm"], "flows": [f"{flow} L/s" for flow in FLOWS]}


def scenes(folder):
    rig = Stepped(folder, edit=lambda document: document.remove("valve"), fluid="kaolin-28")
    with rig.window() as window:
        rig.plant.set("valve", 1.0)
        window.test_page.workbench.extras[0].use_water(EXAMPLES / "warman-4x3" / "water.csv")
        until(lambda: rig.session.logbook.attachments.get(WATER))
        rig.run_plan(Plan(**PLAN))
        for index, flow in enumerate((*FLOWS[:5], 6.5)):
            rig.until(lambda index=index: (state := rig.session.plan.state).index == index and state.approach)
            rig.plant.aim("flow", flow / 1000)
        rig.wait(8)
        window.say("")
        yield "plan-hand-valve", settled(rig, window)
        window.page("Plan")
        yield "plan-page", settled(rig, window)
