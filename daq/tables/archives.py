"""An archive as a table: its accepted points, or its samples."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.archive.reading import Archive
from daq.errors import InputError
from daq.kinds.registry import kinds_for
from daq.kinds.rules import Rules, judged_channels
from daq.kinds.stages import stages
from daq.model import units
from daq.model.fluids import Fluid
from daq.model.points import Point, means, uncertainties
from daq.model.samples import Quality, Samples
from daq.model.wording import counted
from daq.rig.model import Rig
from daq.tables.column import Column, content_of
from daq.tables.table import Part, Table

Mapped = Callable[[list[Column], list[str]], list[Column]]  # applies --column, and adds to the notes
_TUBE = {"diameter": "bore", "length": "length", "roughness": "roughness"}


def points_table(archive: Archive, mapped: Mapped, tests: Sequence[str], fluid: str | None) -> Table:
    notes: list[str] = []
    points = _chosen(archive, tests, fluid, notes)
    rig, kinds = archive.rig, kinds_for(archive.rig)
    names = list(dict.fromkeys(name for point in points for name in point.values))
    arrays: dict[str, tuple[Any, str | None]] = {"point": ([point.id for point in points], "1")}
    for name, _, unit in kinds[points[0].kind].columns(archive, names):
        arrays[name] = (means(points, name), units.si_unit(unit))
        arrays[f"{name}_uncertainty"] = (uncertainties(points, name), units.si_unit(unit))
    for name in ("tube", "direction", "counter_pressure"):
        if all(point.tags.get(name) for point in points):
            arrays[name] = ([f"{point.tags[name]}" for point in points], None)
    each_own = [settings_of(rig, point.tags) for point in points]
    for name, unit in (dict.fromkeys(_TUBE, "m") | {"density": "kg/m^3"}).items():
        if all(name in own for own in each_own):
            arrays[name] = ([own[name] for own in each_own], unit)
    columns = [Column(name, name, unit, content_of(values)) for name, (values, unit) in arrays.items()]
    table = Table(mapped(columns, notes), archive.path.name, notes)
    table.settings, table.points = _shared(each_own), (rig, points)
    if "density" in arrays:
        table.settings["density"] = float(np.mean(arrays["density"][0]))
    for name in ("suction_temperature", "temperature"):
        if name in arrays and np.isfinite(arrays[name][0]).any():
            table.settings["temperature"] = float(np.nanmean(arrays[name][0]))
    return _labelled(table, archive)


def _chosen(archive: Archive, tests: Sequence[str], fluid: str | None, notes: list[str]) -> list[Point]:
    """Points of two fluids or two kinds of test would give a plausible wrong result."""
    name = archive.path.name
    points = [point for point in archive.points() if not tests or point.kind in tests]
    if not points:
        held = ", ".join(dict.fromkeys(point.kind for point in archive.points())) or "none"
        wanted = f" of a {' or '.join(tests)} test" if tests else ""
        raise InputError(f"{name} has no accepted points{wanted} (it has: {held}). Look at it with view.")
    if len(held_tests := dict.fromkeys(point.kind for point in points)) > 1:
        raise InputError(f"{name} holds several tests ({', '.join(held_tests)}). Export the one you need.")
    names = ", ".join(dict.fromkeys(f"'{point.tags.get('fluid', '')}'" for point in points))
    if fluid is not None:
        points = [each for each in points if each.tags.get("fluid", "").casefold() == fluid.casefold()]
    fluids = list(
        dict.fromkeys(Fluid(point.tags.get("fluid", ""), point.tags.get("density")) for point in points)
    )
    if len({each.name.casefold() for each in fluids}) != 1:
        raise InputError(f"{name} has points of these fluids: {names}. Choose one with --fluid.")
    if not all(each.is_like(fluids[0]) for each in fluids):
        raise InputError(
            f"{name} has one name for several fluids: {'; '.join(each.words for each in fluids)}. "
            "Open it with view, and under Details correct a density or give each its own name."
        )
    notes.append(
        f"Used {counted(len(points), 'accepted point')}, of {'; '.join(each.words for each in fluids)}."
    )
    return points


def settings_of(rig: Rig, tags: Mapping[str, Any]) -> dict[str, float]:
    """The geometry and fluid under one set of conditions."""
    settings = {"gravity": rig.rig.gravity, "atmosphere": rig.rig.atmosphere, "density": tags.get("density")}
    settings |= rig.pump.model_dump() if rig.pump else {}
    if tube := rig.tubes.get(tags.get("tube", "")):
        settings |= {name: getattr(tube, field) for name, field in _TUBE.items()}
    return {name: value for name, value in settings.items() if isinstance(value, int | float)}


def _shared(every: list[dict[str, float]]) -> dict[str, float]:
    return {name: value for name, value in every[0].items() if all(each.get(name) == value for each in every)}


def _labelled(table: Table, archive: Archive) -> Table:
    table.from_archive, table.simulated = True, archive.simulated
    if archive.simulated:
        table.notes.append(f"{archive.path.name} is from a SIMULATED rig.")
    return table


@dataclass(eq=False)
class _Channel(Column):
    """Read only if it is asked for."""

    load: Callable[[], Samples] | None = None

    @property
    def samples(self) -> Samples:
        assert self.load
        return self.load()

    def read(self) -> Floats:
        samples = self.samples
        beyond = np.isin(samples.quality, (Quality.OVERLOAD, Quality.OUT_OF_RANGE))
        return np.where(beyond, np.inf, units.from_si(samples.value, self.unit or "1"))

    def place(self, index: int) -> str:
        return f"at {self.samples.time[index]:.1f} s"


class ArchiveLog(Table):
    """Each channel keeps its own time stamps, which count from the start of the recording."""

    def __init__(self, archive: Archive, mapped: Mapped) -> None:
        read, notes = lru_cache(1)(archive.samples), list[str]()
        self._archive = archive
        channels: list[Column] = [
            _Channel(name, name, each.unit, np.empty(0), (each.label,), load=partial(read, name))
            for name, each in archive.channels.items()
        ]
        super().__init__(mapped(channels, notes), archive.path.name, notes)
        self.stated_start = archive.started
        self._stages = [
            Part(stage.start, stage.end, settings_of(archive.rig, stage.details.tags))
            for stage in stages(archive)
        ]
        self.settings = _shared([part.settings for part in self._stages])
        if kind := kinds_for(archive.rig).get(archive.details.test):
            self.watched = judged_channels(archive, kind)
            every = Rules(watch=list(archive.rig.channels)).applied_to(kind).criteria()
            self.criteria = {criterion.name: criterion for criterion in every}
        _labelled(self, archive)

    def __len__(self) -> int:
        return len(self.times())

    def has(self, name: str) -> bool:
        return name == "time" or super().has(name)

    def times(self, name: str | None = None) -> Floats:
        column = self._find(name) if name else self._columns[0]
        assert isinstance(column, _Channel)
        return column.samples.time

    @property
    def parts(self) -> list[Part]:
        return self._stages
