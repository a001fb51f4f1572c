"""A test set: the points of one fluid, from any number of tests, archives and tables."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from analysis.tube import FlowCurve, Tube, TubePoint, analyse_set
from daq.errors import InputError
from daq.kinds.tubes.directions import direction_of
from daq.model.fluids import Fluid
from daq.model.points import Point
from daq.record import Record
from daq.rig.model import Rig

TESTS = ("bbtv", "pipe")
REGIMES = {"laminar": True, "turbulent": False}
# The attachments that say how a test's set is made up and analysed.
EARLIER, FLUID, METHOD, D85, TEMPERATURE = (
    "earlier_tube_points", "tube_fluid", "tube_method", "d85", "water_temperature",
)  # fmt: skip
TURBULENT, FLOW_CURVE = "turbulent_method", "rheometer_flow_curve"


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
        kelvin = [member.temperature or math.nan for member in self.members]
        return analyse_set(self.points, self.density, model=model, tubes=self.tubes, temperature=kelvin)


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
