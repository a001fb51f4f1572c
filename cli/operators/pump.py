"""A pump test at two speeds."""

from cli.operators.script import Operator

OPENINGS = (100, 88, 76, 64, 52, 40, 28, 14)


def operate(operator: Operator) -> None:
    operator.run_plan(
        {
            "name": "Demonstration",
            "speeds": ["1600 rpm", "1200 rpm"],
            "positions": [f"{opening} %" for opening in OPENINGS],
            "reading_time": "3 s",
        }
    )
