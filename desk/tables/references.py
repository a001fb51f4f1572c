"""A catalogue curve or a water test, from a file."""

from pathlib import Path
from typing import Any

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from daq import open_archive
from daq.errors import InputError
from daq.kinds.pump.figures import speed_groups
from daq.kinds.pump.references import (
    CATALOGUE,
    DENSEST,
    LIGHTEST,
    WATER_COLUMNS,
    WATER_DENSITY,
    is_water,
    water_points,
)
from daq.link.edits import Attach
from daq.model.logbook import plain
from daq.model.points import means
from daq.model.wording import counted
from daq.record import Record
from daq.rig.model import Rig
from daq.tables import Table, read_table
from desk.tables.pump import MEASURED, pump_outliers, pump_points

MOST_ROWS = 2000
_RESULTS = {"head": "m", "efficiency": "1", "shaft_power": "W"}


def _read(path: Path, *layouts: tuple[str, ...]) -> tuple[Table, dict[str, Floats]]:
    """The table, and the columns of the first layout that it has."""

    table = read_table(path)
    names = next((layout for layout in layouts if all(map(table.has, layout))), None)
    if names is None:
        wanted = "; or ".join(", ".join(layout) for layout in reversed(layouts))
        raise InputError(
            f"{path.name} needs these columns: {wanted}. Head each like 'flow [L/s]'. "
            f"Found: {', '.join(table.names)[:300]}."
        )
    if len(table) > MOST_ROWS:
        raise InputError(f"{path.name} has over {MOST_ROWS} rows. Give a table of points, not a log.")
    columns = {name: table.column(name, (MEASURED | _RESULTS)[name]) for name in names}
    if np.any(columns.get("efficiency", np.zeros(0)) > 1):
        raise InputError(f"{path.name}: an efficiency is above 100 %. Head the column 'efficiency [%]'.")
    return table, columns


def read_catalogue(path: Path) -> dict[str, Any]:
    table, columns = _read(path, ("speed", "flow", "head", "efficiency"), ("speed", "flow", "head"))
    speed, flow, head = columns["speed"], columns["flow"], columns["head"]
    usable = (speed > 0) & (flow >= 0) & (head > 0)
    if not len(usable) or not usable.all():
        where = f"point {usable.argmin() + 1} lacks" if len(usable) else "there is no row with"
        raise InputError(f"{path.name}: {where} a positive speed, flow and head. Fill in every row.")
    columns.setdefault("efficiency", np.full(len(flow), np.nan))
    kept = ~pump_outliers(table, columns | {"shaft_power": np.full(len(flow), np.nan)})
    return {"source": path.name, "notes": table.notes} | plain({n: each[kept] for n, each in columns.items()})


def read_water(path: Path, rig: Rig) -> dict[str, Any]:
    """From an archive, or a table of results or of readings taken on this rig."""
    found = _archived_water(path) if path.suffix.lower() in (".h5", ".hdf5") else _tabulated_water(path, rig)
    stored = plain(found) | {"source": path.name}
    if not any(group.curve for group in speed_groups(water_points(stored))):
        raise InputError(f"{path.name} gives no water curve. It needs four flows on water at one speed.")
    return stored


def _archived_water(path: Path) -> dict[str, Any]:

    with open_archive(path) as archive:
        points = [p for p in archive.logbook.points if p.kind == "pump" and p.accepted and is_water(p)]
        simulated = archive.rig.rig.simulated
    if not points:
        raise InputError(f"{path.name} holds no pump test at the density of water. Choose another.")
    return {name: means(points, name) for name in WATER_COLUMNS} | {
        "density": [point.tags["density"] for point in points],
        "notes": ["It is from a SIMULATED rig."] if simulated else [],
    }


def _tabulated_water(path: Path, rig: Rig) -> dict[str, Any]:

    table, found = _read(path, WATER_COLUMNS, ("speed", "flow", "head", "efficiency"), tuple(MEASURED))
    density = (
        table.column("density", "kg/m^3") if table.has("density") else np.full(len(table), WATER_DENSITY)
    )
    if "torque" in (read := list(found)):
        assert rig.pump
        bores = rig.pump.suction_bore, rig.pump.discharge_bore
        points = pump_points(table, density, bores, rig.pump.gauge_rise)
        found = {name: means(points, name) for name in WATER_COLUMNS}
        outliers = np.array([not point.accepted for point in points])
        table.notes.append("Its heads were worked out with this rig's bores and gauge heights.")
    useful = pump.hydraulic_power(found["flow"], found["head"], density, rig.rig.gravity)
    if "efficiency" in found:
        found["shaft_power"] = useful / np.where(found["efficiency"] > 0, found["efficiency"], np.nan)
    if "torque" not in read:
        outliers = pump_outliers(table, found)
    if np.any((useful > found["shaft_power"]) & ~outliers):
        raise InputError(f"{path.name}: an efficiency comes out above 100 %. Check the columns' units.")
    wanted = (density >= LIGHTEST) & (density <= DENSEST)
    if table.has("accepted"):  # as in this program's own exports
        wanted &= np.array(table.text("accepted")) != "NO"
    if not wanted.all():
        table.notes.append(f"Left out {counted(int((~wanted).sum()), 'row')} as rejected or not water.")
    wanted &= ~outliers
    columns = {name: found[name][wanted] for name in WATER_COLUMNS}
    return columns | {"density": density[wanted], "notes": table.notes}


def rig_catalogue(record: Record) -> Attach | None:
    """Takes up the rig file's catalogue, unless the operator has chosen otherwise. It reads the disk."""
    rig = record.rig
    if not (rig.pump and rig.pump.catalogue) or CATALOGUE in record.logbook.attachments:
        return None
    try:
        return Attach(CATALOGUE, read_catalogue(rig.beside(rig.pump.catalogue)))
    except InputError as error:
        raise rig.fault("pump.catalogue", str(error)) from None
