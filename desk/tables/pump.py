"""A centrifugal pump's points, from a table."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from analysis import pump
from analysis.arrays import Flags, Floats
from analysis.outliers import lone_extremes, off_the_curve
from daq.errors import InputError
from daq.model import units
from daq.model.points import Estimate, Point
from daq.tables import Table
from daq.tables.names import kind_of
from desk.tables.outliers import OUTLIER, name_outliers
from desk.tables.pump_doubts import pump_doubts

MOST_ROWS = 1_000_000
GAUGES = ("suction_bore", "discharge_bore", "gauge_rise")
HEAD_SOURCES = (("suction_pressure", "discharge_pressure"), ("pressure_rise",), ("head",))
POWER_SOURCES = ("torque", "shaft_power", "efficiency", "electric_power")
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


def _head_source(table: Table) -> tuple[str, ...]:
    """The gauges come first, as a head that someone worked out may leave out the velocity heads."""
    return next((names for names in HEAD_SOURCES if all(map(table.has, names))), HEAD_SOURCES[0])


def _power_source(table: Table) -> str | None:
    names = POWER_SOURCES if table.has("speed") else POWER_SOURCES[1:]
    return next(filter(table.has, names), None)


def pump_columns(table: Table) -> list[str]:
    """Those that will be read."""
    speed = "speed" if table.has("speed") else None
    return list(filter(None, (speed, "flow", *_head_source(table), _power_source(table))))


def pump_settings(table: Table) -> list[str]:
    """What has to be known besides the table. Heads in metres need no density, and a total head no gauges."""
    source = _head_source(table)
    in_metres = all(table.has(name) and kind_of(table.unit(name)) == "m" for name in source)
    return ["density"] * bool(_power_source(table) or not in_metres) + list(GAUGES) * (source != ("head",))


def pump_points(
    table: Table, density: float | Floats, bores: tuple[float, float], rise: float
) -> list[Point]:
    """`bores` are the suction's and the discharge's; `rise` is the one gauge's height over the other.

    What `pump_settings` does not ask for may be NaN. A row that is far from its curve is rejected.
    """
    table.require(*pump_columns(table))
    if len(table) > MOST_ROWS:
        raise InputError(f"{table.origin} has over {MOST_ROWS} rows. Find its steady points with segment.")
    gravity = table.settings.get("gravity", pump.GRAVITY)
    speed = table.column("speed", "rev/s") if table.has("speed") else np.full(len(table), np.nan)
    flow, source = table.column("flow", "m^3/s"), _head_source(table)
    heads = [_as_head(table, name, density * gravity) for name in source]
    head = heads[-1] - (heads[0] if len(heads) > 1 else 0)
    if source != ("head",):
        head = head + pump.total_head(flow, 0, 0, 1, *bores, rise, gravity)
    useful = pump.hydraulic_power(flow, head, density, gravity)
    columns = {"speed": speed, "flow": flow, "head": head} | _powers(table, speed, useful)
    columns["hydraulic_power"] = useful
    table.notes += pump_doubts(table, columns, density, from_gauges=len(heads) > 1)
    series = _series(table)
    outliers = np.zeros(len(table), bool) if table.from_archive else pump_outliers(table, columns, series)
    return [
        Point(
            at + 1, "pump", 0, 0,
            {name: Estimate(each[at]) for name, each in columns.items()},
            {"density": rho if rho > 0 else None} | ({"fluid": series[at]} if series[at] else {}),
            OUTLIER * bool(outliers[at]),
        )
        for at, rho in enumerate(np.broadcast_to(density, len(table)).tolist())
    ]  # fmt: skip


def _as_head(table: Table, name: str, weight: float | Floats) -> Floats:
    if (unit := table.unit(name)) is None:
        return table.column(name, "m" if "head" in table.name_of(name).lower() else "Pa")  # which asks
    with suppress(InputError):
        if units.si_unit(unit) == "m":
            if name != "head":
                table.notes.append(f"'{table.name_of(name)}' was taken as a height of the pumped fluid.")
            return table.column(name, "m")
    return table.column(name, "Pa") / weight


def _powers(table: Table, speed: Floats, useful: Floats) -> dict[str, Floats]:
    shaft, others = np.full(len(table), np.nan), {}
    match _power_source(table):
        case "torque":
            shaft = pump.shaft_power(speed, table.column("torque", "N*m"))
        case "shaft_power":
            shaft = table.column("shaft_power", "W")
            if not re.search(r"(?i)shaft|brake|bhp|mech", name := table.name_of("shaft_power")):
                table.notes.append(f"'{name}' was taken as the power at the shaft, not the motor's input.")
        case "efficiency":
            stated = table.column("efficiency", "1")
            shaft = useful / np.where(stated > 0, stated, np.nan)
        case "electric_power":
            others["overall_efficiency"] = pump.efficiency(useful, table.column("electric_power", "W"))
            name = table.name_of("electric_power")
            table.notes.append(
                f"'{name}' was taken as the motor's input, so the efficiency is of pump and motor together. "
                f'If it is the power at the shaft, say so with --column shaft_power="{name}".'
            )
        case _ if table.has("torque"):
            table.notes.append(
                "The table has no speed to go with the torque, so there is no efficiency. "
                'If it was constant, give it like --column speed="1450 rpm".'
            )
        case _:
            table.notes.append("The table has no torque or power, so there is no efficiency.")
    return {"shaft_power": shaft, "efficiency": pump.efficiency(useful, shaft)} | others


def _series(table: Table) -> list[str]:
    """Label rows part the curves, unless they only name single points."""
    names = table.text("series") if table.has("series") else [""] * len(table)
    return names if len(set(names)) * 3 <= len(names) else [""] * len(names)


def pump_outliers(table: Table, columns: Mapping[str, Floats], series: Sequence[str] = ()) -> Flags:
    """Each curve is judged at its nominal speed. The notes name what is found."""
    speed, found = columns["speed"], np.zeros(len(table), bool)
    nominal = np.nan_to_num(pump.nominal_speeds(speed))
    ratio = np.where(nominal > 0, nominal / np.where(speed > 0, speed, 1), 1.0)
    curves: dict[tuple[str, float], list[int]] = {}
    for row, each in enumerate(nominal.tolist()):
        curves.setdefault((series[row] if series else "", each), []).append(row)
    if max(map(len, curves.values()), default=0) >= 3:
        found = lone_extremes(speed)
        name_outliers(table, found, "speed")
    for name, exponent, what in (("head", 2, "head or flow"), ("shaft_power", 3, "power")):
        own, values = np.zeros_like(found), np.where(found, np.nan, columns[name] * ratio**exponent)
        for rows in curves.values():
            own[rows] = off_the_curve((columns["flow"] * ratio)[rows], values[rows])
        name_outliers(table, own, what)
        found |= own
    return found
