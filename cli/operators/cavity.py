"""The speed programme against two counter pressures, then NPSH tests at two speeds."""

from cli.operators.programme import AtThePump, run_programme, set_counter_pressure
from cli.operators.script import Operator


def operate(operator: Operator) -> None:
    run_programme(operator, (2, 4))
    pump = AtThePump(operator)
    set_counter_pressure(operator, 2)
    operator.choose(test="npsh")
    for rpm in (326, 408):
        pump.run_at(rpm)
        pump.follow_npsh_guide()
    pump.stop()
