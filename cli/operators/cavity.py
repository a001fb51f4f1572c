"""The speed programme, then NPSH tests at two speeds."""

from cli.operators.programme import AtThePump, run_programme
from cli.operators.script import Operator


def operate(operator: Operator) -> None:
    run_programme(operator, (4,))
    pump = AtThePump(operator)
    operator.choose(test="npsh")
    for rpm in (326, 408):
        pump.run_at(rpm)
        pump.follow_npsh_guide()
    pump.stop()
