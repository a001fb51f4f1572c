"""A pipe loop test: each loop in turn, from an open valve to a nearly shut one."""

from cli.operators.script import Operator

FLUID = "kaolin-21"  # it gives laminar and turbulent points, where water gives only the water check
ROUTES = {"81": "81.2", "56": "55.6"}
OPENINGS = (100, 74, 46, 30, 18, 10)


def operate(operator: Operator) -> None:
    for tube, route in ROUTES.items():
        operator.bench.set("route", route)
        operator.choose(setup={"tube": tube})
        operator.run_plan(
            {
                "name": f"Tube {tube}",
                "speeds": ["1500 rpm"],
                "positions": [f"{opening} %" for opening in OPENINGS],
                "reading_time": "2 s",
                "compare": ["velocity", "pressure_drop"],
            }
        )
