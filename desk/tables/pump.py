"""A centrifugal pump's points, from a table."""

from collections.abc import Sequence

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from daq.model.points import Estimate, Point
from daq.tables import Table

MEASURED = {
    "speed": "rev/s",
    "flow": "m^3/s",
    "suction_pressure": "Pa",
    "discharge_pressure": "Pa",
    "torque": "N*m",
}


def worked_out(
    readings: Sequence[Floats], density: float | Floats, gauges: Sequence[float], gravity: float
) -> dict[str, Floats]:
    """`readings` are as in MEASURED; `gauges` are the suction bore, the discharge bore and the gauge rise."""
    speed, flow, suction, discharge, torque = readings
    suction_bore, discharge_bore, rise = gauges
    head = pump.total_head(flow, suction, discharge, density, suction_bore, discharge_bore, rise, gravity)
    useful, shaft = pump.hydraulic_power(flow, head, density, gravity), pump.shaft_power(speed, torque)
    columns = {"speed": speed, "flow": flow, "head": head, "shaft_power": shaft}
    return columns | {"efficiency": pump.efficiency(useful, shaft), "hydraulic_power": useful}


def pump_points(
    table: Table, density: float | Floats, bores: tuple[float, float], rise: float
) -> list[Point]:
    """`bores` are the suction's and the discharge's; `rise` is the one gauge's height over the other."""
    gravity = table.settings.get("gravity", pump.GRAVITY)
    readings = [table.column(name, si) for name, si in MEASURED.items()]
    columns = worked_out(readings, density, (*bores, rise), gravity)
    densities = np.broadcast_to(density, len(table))
    if np.any(columns["efficiency"] > 1):
        table.notes.append("An efficiency is above 100 %. Check the units of the columns and options.")
    if np.any((columns["shaft_power"] < 0) & (columns["hydraulic_power"] > 0)):
        table.notes.append("A shaft power is below zero. Check the signs of torque and speed.")
    return [
        Point(
            at + 1,
            "pump",
            0,
            0,
            {name: Estimate(each[at]) for name, each in columns.items()},
            {"density": rho},
        )
        for at, rho in enumerate(densities.tolist())
    ]
