"""Fits the pumps to the published data: `python -m simulators.physics.refit examples` prints the tables."""

import csv
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from simulators.physics import curves
from simulators.physics.liquids import PUMP_FLUIDS


def read_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def _fit(terms: Iterable[Sequence[float]], values: Iterable[float]) -> tuple[float, ...]:
    solution = np.linalg.lstsq(np.array(list(terms)), np.array(list(values)), rcond=None)[0]
    return tuple(float(f"{each:.5g}") for each in solution)


def _column(rows: list[dict[str, str]], name: str, scale: float = 1.0) -> list[float]:
    return [float(row[name]) * scale for row in rows]


def fit_warman(examples: Path, fluid: str) -> curves.Centrifugal:
    rows = read_rows(examples / "warman-4x3" / f"{fluid}.csv")
    speeds, flows = _column(rows, "speed [rpm]", 1 / 60), _column(rows, "flow [L/s]", 1e-3)
    terms = list(map(curves.centrifugal_terms, speeds, flows))
    return curves.Centrifugal(
        head=_fit(terms, _column(rows, "published_head [m]")),
        torque=_fit(terms, _column(rows, "torque [N*m]")),
        suction=_fit(map(curves.suction_terms, flows), _column(rows, "suction_pressure [kPa]", 1e3)),
    )


def displacement_rows(examples: Path, pump: str) -> list[dict[str, str]]:
    """The points on fluids thin enough to fill the pump, as water does."""
    name = {"hose": "hose", "cavity": "progressive-cavity"}[pump]
    rows = read_rows(examples / "displacement-pumps.csv")
    return [row for row in rows if row["pump"] == name and not row["fluid"].startswith(("bent", "CMC 9"))]


def fit_displacement(examples: Path, pump: str) -> curves.Displacement:
    rows = displacement_rows(examples, pump)
    speeds, rises = _column(rows, "speed [rpm]", 1 / 60), _column(rows, "pressure_rise [bar]", 1e5)
    counters = _column(rows, "counter_pressure [bar]", 1e5)
    flows = _column(rows, "flow [m^3/h]", 1 / 3600)
    delivery = _fit(map(curves.delivery_terms, speeds, rises), flows)
    if delivery[1] > 0:  # a hose slips less than the data scatter, and pressure cannot add flow
        delivery = (*_fit(([speed] for speed in speeds), flows), 0.0)
    return curves.Displacement(
        flow=delivery,
        power=_fit(map(curves.power_terms, speeds, rises), _column(rows, "electric_power [W]")),
        rise=_fit(map(curves.rise_terms, speeds, counters), rises),
    )


def main(examples: Path) -> None:
    print("WARMAN =", {fluid: fit_warman(examples, fluid) for fluid in PUMP_FLUIDS})
    print("FLOWROX =", {pump: fit_displacement(examples, pump) for pump in ("hose", "cavity")})


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "examples"))
