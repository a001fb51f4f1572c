"""Tube points and balanced beam readings, from a table."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from zlib import crc32

import numpy as np

from analysis.arrays import Floats
from analysis.bbtv import Readings
from analysis.pump import GRAVITY
from analysis.tube import Tube, TubePoint
from daq.errors import InputError
from daq.kinds.tubes.sets import Member, members_of, source_of
from daq.model import units
from daq.model.fluids import Fluid, check_density
from daq.tables import Table, read_table

SMOOTH = 5e-4  # k/D; between the viscometer's roughest smooth tube and its smoothest rough one
WIDEST_BORE = 2.0  # m; a greater number is millimetres taken for metres
MOST_POINTS = 5000
MOST_TUBES = 40


def bbtv_readings(table: Table) -> Readings:
    time, pressure_drop = table.times("pressure_drop"), table.column("pressure_drop", "Pa")
    overloads = table.overloads("pressure_drop")
    imbalance = table.column("imbalance", "kg")
    return Readings.of(table.times("imbalance"), imbalance, time, pressure_drop, overloads)


def require_bore(diameter: float) -> float:
    if diameter > WIDEST_BORE:
        raise InputError(f"A bore of {diameter:g} m is no test tube. Give its unit, as in '{diameter:g} mm'.")
    return diameter


def tube_points(table: Table, density: float | Floats | None = None) -> list[TubePoint]:
    """One point a row. Columns `tube`, `roughness`, `direction` and the two uncertainties are optional.

    `table.settings` may stand for the columns `diameter` and `length`. A `head_loss` in place of
    `pressure_drop` needs the fluid's `density`, here, in a column or in the settings.
    """
    if table.points:
        return [member.point for member in members_of(*table.points)]
    if not 0 < len(table) <= MOST_POINTS:
        raise InputError(f"{table.origin} has {len(table)} rows. Give 1 to {MOST_POINTS} points, one a row.")
    sized = all(name in table.settings or table.has(name) for name in ("diameter", "length"))
    hint = "" if sized else 'For a single tube, give --bore "50 mm" --length "2 m" instead.'
    table.require(*tube_columns(table), hint=hint)
    tubes = _tubes(table)
    if table.has("flow") and not table.has("velocity"):
        velocity = table.column("flow", "m^3/s") / [tube.area for tube in tubes]
    else:
        velocity = table.column("velocity", "m/s")
    pressure_drop = _pressure_drop(table, density)
    # A run the other way may be listed with both signs turned.
    backwards = (velocity < 0) & (pressure_drop < 0)
    sign = np.where(backwards, -1, 1)
    columns = (
        sign * velocity,
        sign * pressure_drop,
        _optional(table, "velocity_uncertainty", "m/s"),
        _optional(table, "pressure_drop_uncertainty", "Pa"),
        sign if backwards.any() else _directions(table),
    )
    return [TubePoint(*row) for row in zip(tubes, *(each.tolist() for each in columns), strict=True)]


def tube_columns(table: Table) -> list[str | tuple[str, ...]]:
    sizes = [name for name in ("diameter", "length") if name not in table.settings]
    return [*sizes, ("velocity", "flow"), ("pressure_drop", "head_loss")]


def _pressure_drop(table: Table, density: float | Floats | None) -> Floats:
    name = "head_loss" if table.has("head_loss") and not table.has("pressure_drop") else "pressure_drop"
    unit = table.unit(name)
    if units.si_unit(unit) != "m" if unit else name == "pressure_drop":
        return table.column(name, "Pa")
    head = table.column(name, "m")
    if density is None:
        density = table.column("density", "kg/m^3") if table.has("density") else table.settings.get("density")
    if density is None:
        raise InputError(f"{table.origin} gives a head loss, which needs the fluid's density. Give it.")
    table.notes.append(
        f"The head loss was taken as a height of the flowing fluid, at {np.nanmean(density):.1f} kg/m³. "
        "If it was read on a manometer of another liquid, give a unit such as mmH2O."
    )
    return head * density * table.settings.get("gravity", GRAVITY)


def temperatures(table: Table) -> Floats | None:
    """Each row's, if the table has a column for it. A row that lacks one takes the others' mean."""
    if table.points or len(table.candidates("temperature")) != 1:
        return None
    values = table.column("temperature", "K")
    return np.where(np.isnan(values), np.nanmean(values), values) if np.isfinite(values).any() else None


def _tubes(table: Table) -> list[Tube]:
    names = table.text("tube") if table.has("tube") else [""] * len(table)
    sizes = (_size(table, "diameter"), _size(table, "length"), _optional(table, "roughness", "m").tolist())
    tubes = [
        Tube(name or f"{1e3 * bore:.4g} mm", require_bore(bore), length, roughness, roughness < SMOOTH * bore)
        for name, bore, length, roughness in zip(names, *sizes, strict=True)
    ]
    if len(set(tubes)) > MOST_TUBES:
        raise InputError(
            f"{table.origin} describes more than {MOST_TUBES} tubes. Give each tube the same name, "
            "diameter and length in all of its rows."
        )
    return tubes


def _size(table: Table, name: str) -> list[float]:
    if name in table.settings and not table.has(name):
        return [table.settings[name]] * len(table)
    values = table.column(name, "m").tolist()
    for number, value in enumerate(values, start=1):
        if not 0 < value < math.inf:
            raise InputError(f"{table.origin}: point {number} has no {name} above zero. Fill it in.")
    return values


def _optional(table: Table, name: str, si_unit: str) -> Floats:
    if table.has(name):
        try:
            return np.nan_to_num(table.column(name, si_unit))
        except InputError as error:
            table.notes.append(f"Ignored: {error}")
    return np.zeros(len(table))


def _directions(table: Table) -> np.ndarray:
    """Any two words will do, as only the difference between them matters."""
    words = [word.casefold() for word in table.text("direction")] if table.has("direction") else []
    kinds = sorted(set(words) - {""})
    if len(kinds) != 2:
        return np.zeros(len(table), dtype=int)
    return np.array([(word == kinds[0]) - (word == kinds[1]) for word in words])


def read_members(path: Path, unstated: Fluid) -> list[Member]:
    """The points of an archive, or of a table, whose fluid is `unstated` unless it has columns for it."""
    import h5py

    from daq.archive.reading import Archive

    if not (path.suffix.lower() == ".h5" or h5py.is_hdf5(path)):
        return table_members(read_table(path), unstated)
    archive = Archive(path)
    if not (members := members_of(archive.rig, archive.points())):
        raise InputError(f"{path.name} has no accepted points of a BBTV or pipe loop test. Choose another.")
    return [replace(each, origin=path.name, source=source_of(archive)) for each in members]


def table_members(table: Table, unstated: Fluid) -> list[Member]:
    points = tube_points(table, None if table.has("density") else unstated.density)

    def optional(name: str, si: str) -> list[float | None]:
        known = table.has(name) and (name == "density" or len(table.candidates(name)) == 1)
        values = table.column(name, si).tolist() if known else [math.nan] * len(points)
        return [None if math.isnan(each) else each for each in values]

    names = table.text("fluid") if table.has("fluid") else [""] * len(points)
    source, members = f"{crc32(repr(points).encode()):08x}", []
    rows = zip(points, names, optional("density", "kg/m^3"), optional("temperature", "K"), strict=True)
    for number, (point, name, density, temperature) in enumerate(rows, start=1):
        check_density(density)
        fluid = Fluid(name or unstated.name, density or unstated.density)
        members.append(Member(point, fluid, number, Path(table.origin).name, source, temperature))
    return members


def with_files(members: Sequence[Member], paths: Iterable[Path], unstated: Fluid) -> list[Member]:
    """A test that is added again, or a copy of it, takes the place of the first."""
    gathered = list(members)
    for path in paths:
        new = read_members(path, unstated)
        gathered = [each for each in gathered if each.source != new[0].source] + new
    return gathered
