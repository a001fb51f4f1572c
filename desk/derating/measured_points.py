"""The points of a pump test, from a table or an archive."""

from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.derating import PumpPoints
from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.model.points import Point, means
from daq.rig.model import PumpGeometry
from daq.tables import read_table
from desk.derating.study_file import PointsEntry, PumpEntry, locate
from desk.tables.pump import GAUGES, MEASURED, POWER_SOURCES, pump_columns, pump_points, worked_out

MOST_POINTS = 1000


class Measured(NamedTuple):
    points: PumpPoints
    density: float
    impeller_diameter: float | None
    notes: list[str]
    simulated: bool = False


class Archived(NamedTuple):
    fluids: dict[str, list[Point]]  # the accepted points
    geometry: PumpGeometry
    gravity: float
    simulated: bool


def read_archived(path: Path) -> Archived:
    from daq.archive.reading import Archive

    with Archive(path) as archive:
        rig, fluids = archive.rig, dict[str, list[Point]]()
        for point in archive.logbook.points:
            if point.kind == "pump" and point.accepted:
                fluids.setdefault(point.tags.get("fluid") or "", []).append(point)
    if not fluids or rig.pump is None:
        raise InputError(f"{path.name} has no accepted points of a pump test. Pick another archive.")
    return Archived(fluids, rig.pump, rig.rig.gravity, rig.rig.simulated)


def read_points(entry: PointsEntry, geometry: PumpEntry, folder: Path) -> Measured:
    path = locate(entry.points, folder)
    return _from_archive(path, entry) if is_archive(path) else _from_table(path, entry, geometry)


def _from_table(path: Path, entry: PointsEntry, geometry: PumpEntry) -> Measured:
    table = read_table(path, entry.columns)
    if not 0 < len(table) <= MOST_POINTS:
        raise InputError(f"{path.name} has {len(table)} rows. Give 1 to {MOST_POINTS} points, one a row.")
    stated = {"density": entry.density} | {name: getattr(geometry, name) for name in GAUGES}
    if missing := [name.replace("_", " ") for name, value in stated.items() if value is None]:
        raise InputError(f"{path.name} is a table, so the study has to state the {' and '.join(missing)}.")
    assert entry.density is not None
    try:
        table.require("speed", *pump_columns(table), POWER_SOURCES[:3])
        suction, discharge, rise = (getattr(geometry, name) for name in GAUGES)
        taken = [
            each for each in pump_points(table, entry.density, (suction, discharge), rise) if each.accepted
        ]
    except InputError as error:
        in_study = ' In a study file, that is columns = ["NAME=HEADER [UNIT]"].' * ("--column" in str(error))
        raise InputError(f"{error}{in_study}") from None
    points = PumpPoints(**{field.name: means(taken, field.name) for field in fields(PumpPoints)})
    return Measured(points, entry.density, None, [f"{path.name}: {note}" for note in table.notes])


def _from_archive(path: Path, entry: PointsEntry) -> Measured:
    archived = read_archived(path)
    names = list(archived.fluids)
    name = names[0] if entry.fluid is None and len(names) == 1 else entry.fluid
    if name is None or name not in names:
        listed = " and ".join(f"'{each}'" for each in names)
        raise InputError(f'{path.name} has points on {listed}. Say which, with fluid = "{names[0]}".')
    taken = archived.fluids[name]
    density = np.array([entry.density or point.tags.get("density") or np.nan for point in taken])
    if np.isnan(density).all():
        raise InputError(f"{path.name} does not state the density. Give it in the study.")
    if np.nanmax(density) > 1.03 * np.nanmin(density):
        raise InputError(
            f"{path.name} has points of very different densities under the one name '{name}'. "
            "Open it, and under Details correct a density or give each fluid its own name."
        )
    gauges = [getattr(archived.geometry, each) for each in GAUGES]
    points = _points([means(taken, each) for each in MEASURED], density, gauges, archived.gravity)
    notes = ["The study has points from a SIMULATED rig."] if archived.simulated else []
    diameter = archived.geometry.impeller_diameter
    return Measured(points, float(np.nanmean(density)), diameter, notes, archived.simulated)


def _points(
    readings: Sequence[Floats], density: float | Floats, gauges: Sequence[float], gravity: float
) -> PumpPoints:
    columns = worked_out(readings, density, gauges, gravity)
    return PumpPoints(**{field.name: columns[field.name] for field in fields(PumpPoints)})
