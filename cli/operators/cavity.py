"""The speed programme against two counter pressures."""

from cli.operators.programme import run_programme
from cli.operators.script import Operator


def operate(operator: Operator) -> None:
    run_programme(operator, (2, 4))
