"""The speed programme against two counter pressures, then the pulsation with and without a dampener."""

from cli.operators.programme import AtThePump, run_programme, set_counter_pressure
from cli.operators.script import Operator


def operate(operator: Operator) -> None:
    run_programme(operator, (2, 4))
    pump = AtThePump(operator)
    set_counter_pressure(operator, 2)
    pump.run_at(48)
    for pipework, name in (("steel", "Steel pipe"), ("dampener", "Dampener")):
        operator.bench.set("pipework", pipework)
        pump.wait(4)
        pump.save_fast_run(name)
    pump.stop()
