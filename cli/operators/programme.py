"""What the operators of both displacement pumps do."""

from cli.operators.script import Operator
from daq.control.plans.files import shipped_plan


def set_counter_pressure(operator: Operator, bar: int) -> None:
    operator.bench.set("counter_pressure", bar * 1e5)
    operator.choose(setup=operator.session.logbook.details.setup | {"counter_pressure": f"{bar} bar"})


def run_programme(operator: Operator, counter_pressures: tuple[int, ...]) -> None:
    for bar in counter_pressures:
        set_counter_pressure(operator, bar)
        operator.run_plan(shipped_plan(f"{operator.session.rig.rig.kind}-programme"))
