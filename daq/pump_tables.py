"""A centrifugal pump's points, from a table."""

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from daq.points import Estimate, Point
from daq.tables import Table

MEASURED = {
    "speed": "rev/s",
    "flow": "m^3/s",
    "suction_pressure": "Pa",
    "discharge_pressure": "Pa",
    "torque": "N*m",
}


def pump_points(
    table: Table, density: float | Floats, bores: tuple[float, float], rise: float
) -> list[Point]:
    """`bores` are the suction's and the discharge's; `rise` is the one gauge's height over the other."""
    gravity = table.settings.get("gravity", pump.GRAVITY)
    speed, flow, suction, discharge, torque = (table.column(name, si) for name, si in MEASURED.items())
    densities = np.broadcast_to(density, flow.shape)
    head = pump.total_head(flow, suction, discharge, densities, *bores, rise, gravity)
    useful, shaft = pump.hydraulic_power(flow, head, densities, gravity), pump.shaft_power(speed, torque)
    efficiency = pump.efficiency(useful, shaft)
    if np.any(efficiency > 1):
        table.notes.append("An efficiency is above 100 %. Check the units of the columns and options.")
    columns = {"speed": speed, "flow": flow, "head": head, "shaft_power": shaft}
    columns |= {"efficiency": efficiency, "hydraulic_power": useful}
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
