"""A test set: the points of one fluid, from any number of tests, archives and tables."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple
from zlib import crc32

from analysis.tube import FlowCurve, Tube, TubePoint, analyse_set
from daq.bbtv.directions import direction_of
from daq.editing import fluid_words
from daq.errors import InputError
from daq.fluids import check_density
from daq.points import Point
from daq.record import Record
from daq.rig.model import Rig
from daq.tables import Table, read_table
from daq.tubes.tables import tube_points

TESTS = ("bbtv", "pipe")
SAME_DENSITY = 0.01  # flask samples of one slurry agree within this
REGIMES = {"laminar": True, "turbulent": False}
# The attachments that say how a test's set is made up and analysed.
EARLIER, FLUID, METHOD, D85, TEMPERATURE = (
    "earlier_tube_points", "tube_fluid", "tube_method", "d85", "water_temperature",
)  # fmt: skip


class Fluid(NamedTuple):
    name: str
    density: float | None

    def is_like(self, other: "Fluid") -> bool:
        if self.name.strip().casefold() != other.name.strip().casefold():
            return False
        if self.density is None or other.density is None:
            return self.density == other.density
        return abs(self.density / other.density - 1) <= SAME_DENSITY

    @property
    def is_water(self) -> bool:
        named = re.fullmatch(r"(\w+ )?water( \w+)?", self.name.strip(), re.IGNORECASE)
        return bool(named) and 975 < (self.density or 998) < 1005

    @property
    def words(self) -> str:
        return fluid_words(*self)


@dataclass(frozen=True)
class Member:
    """A point, and where it came from."""

    point: TubePoint
    fluid: Fluid
    number: int  # in its own test or table
    origin: str = ""  # a file's name; empty for the test in hand
    source: str = ""  # the same for every copy of one test or table
    temperature: float | None = None
    simulated: bool = False

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Member":
        numbers = {key: math.nan for key in ("velocity", "pressure_drop") if stored["point"][key] is None}
        point = TubePoint(**stored["point"] | numbers | {"tube": Tube(**stored["point"]["tube"])})
        return cls(**{**stored, "point": point, "fluid": Fluid(*stored["fluid"])})


@dataclass(frozen=True)
class TubeSet:
    fluid: Fluid
    members: list[Member]
    others: list[Fluid] = field(default_factory=list)  # whose points are left out
    tubes: Sequence[Tube] = ()  # the rig's, which the next run may be suggested in

    @property
    def density(self) -> float:
        if self.fluid.density is None:
            raise InputError("The fluid's density is not known. Measure it and type it in.")
        return sum(member.fluid.density or 0.0 for member in self.members) / len(self.members)

    @property
    def points(self) -> list[TubePoint]:
        """A tube is one tube in every file, even if its roughness was measured again in between."""
        tubes = {(tube.name, tube.diameter, tube.length): tube for tube in self.tubes}
        points = []
        for member in self.members:
            tube = member.point.tube
            key = (tube.name, tube.diameter, tube.length)
            if key not in tubes:
                taken = any(name == tube.name for name, *_ in tubes)
                tubes[key] = (
                    replace(tube, name=f"{tube.name} ({1e3 * tube.diameter:.4g} mm)") if taken else tube
                )
            name = f"{member.number} of {member.origin}" if member.origin else str(member.number)
            points.append(replace(member.point, tube=tubes[key], name=name))
        return points

    def curve(self, model: str | None = None) -> FlowCurve:
        return analyse_set(self.points, self.density, model=model, tubes=self.tubes)


def rig_tubes(rig: Rig) -> dict[str, Tube]:
    return {name: Tube(name, t.bore, t.length, t.roughness, t.smooth) for name, t in rig.tubes.items()}


def members_of(rig: Rig, points: Iterable[Point]) -> list[Member]:
    """The accepted points of tube tests."""
    tubes, members = rig_tubes(rig), []
    thermometers = [name for name, channel in rig.channels.items() if channel.si == "K"]
    for point in points:
        if point.kind not in TESTS or point.rejected:
            continue
        # The bore enters 8V/D thrice and the stress once, so those carry the error bars.
        velocity, drop = point["velocity"].mean, point["pressure_drop"].mean
        shares = [
            point[n].uncertainty / (point[n].mean or math.nan) for n in ("pseudo_shear_rate", "wall_stress")
        ]
        errors = [0.0 if math.isnan(each) else abs(each) for each in (velocity * shares[0], drop * shares[1])]
        laminar = REGIMES.get(point.tags.get("regime", ""))
        measured = TubePoint(
            tubes[point.tags["tube"]], velocity, drop, errors[0], errors[1], direction_of(point), laminar
        )
        temperature = next((point[name].mean for name in thermometers if point[name].count), None)
        fluid = Fluid(point.tags["fluid"], point.tags["density"])
        members.append(
            Member(measured, fluid, point.id, temperature=temperature, simulated=rig.rig.simulated)
        )
    return members


def source_of(record: Record) -> str:
    return record.header.started.isoformat()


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
    points = tube_points(table)

    def optional(name: str, si: str) -> list[float | None]:
        values = table.column(name, si).tolist() if table.has(name) else [math.nan] * len(points)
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


def fluids_of(members: Iterable[Member]) -> list[Fluid]:
    fluids: list[Fluid] = []
    for member in members:
        if not any(member.fluid.is_like(known) for known in fluids):
            fluids.append(member.fluid)
    return fluids


def gather(members: Sequence[Member], fluid: Fluid | None = None, tubes: Sequence[Tube] = ()) -> TubeSet:
    """The set of `fluid`, or of the last member's if there is none of that."""
    fluids = fluids_of(members)
    if not fluids:
        return TubeSet(Fluid("", None), [], tubes=tubes)
    chosen = next(
        known for each in (fluid, members[-1].fluid) for known in fluids if each and each.is_like(known)
    )
    own = [member for member in members if member.fluid.is_like(chosen)]
    return TubeSet(chosen, own, [each for each in fluids if each != chosen], tubes)


def earlier_members(context: Mapping[str, Any]) -> list[Member]:
    return [Member.from_dict(each) for each in context.get(EARLIER) or ()]


def set_in_view(rig: Rig | None, points: Iterable[Point], context: Mapping[str, Any]) -> TubeSet:
    """A test's own points, if there is a test, with those attached to it. `context` holds its attachments."""
    chosen = Fluid(*context[FLUID]) if context.get(FLUID) else None
    own, tubes = (members_of(rig, points), list(rig_tubes(rig).values())) if rig else ([], [])
    return gather([*earlier_members(context), *own], chosen, tubes)
