"""A run as the window shows it: its fitted lines and its verdict, from the point alone."""

import numpy as np

from analysis.arrays import Floats
from daq.kinds.tubes.directions import direction_of
from daq.model import units
from daq.model.points import Point


def fitted_lines(points: list[Point]) -> dict[str, Floats]:
    """For each signal, the times and the values at both ends of every window."""
    mass, pressure = [], []
    for point in points:
        # Moving 1 kg changes the imbalance by 2 kg, so this is the change over half of the window.
        half = direction_of(point) * point["mass_flow"].mean * (point.end - point.start)
        middle, level = point["imbalance"].mean, point["dpt_reading"].mean
        if np.isfinite(middle + half):
            mass += [(point.start, middle + half), (point.end, middle - half)]
        if np.isfinite(level):
            pressure += [(point.start, level), (point.end, level)]
    return {"imbalance": np.reshape(mass, (-1, 2)).T, "pressure_drop": np.reshape(pressure, (-1, 2)).T}


def run_words(point: Point) -> str:
    name = ", ".join(filter(None, (f"Run {point.id}", (point.tags.get("direction") or "").replace("-", " "))))
    if point.rejected:
        return f"{name}, is rejected: {point.rejected}"
    rate, stress = (
        units.show(point["pseudo_shear_rate"].mean, "1/s"),
        units.show(point["wall_stress"].mean, "Pa"),
    )
    regime = f", counted as {point.tags['regime']}" if point.tags.get("regime") else ""
    return f"{name}: 8V/D {rate}, wall stress {stress}, {point['velocity'].count} readings{regime}."
