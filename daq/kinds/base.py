"""What a kind of test is: which channels it needs, how it finds runs, and what its results look like."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from analysis.arrays import Floats
from analysis.steadiness import MIN_DURATION, Criterion, Segmenter, Stretch, segment
from analysis.steadiness.terms import TOO_SHORT
from daq.kinds.measuring import measure
from daq.kinds.pace import Pace
from daq.kinds.standing import Guide, Target
from daq.model.derived import Constant, Derived
from daq.model.figures import Figure
from daq.model.logbook import Details
from daq.model.points import Point
from daq.model.samples import Samples
from daq.model.wording import as_sentence
from daq.record import Record, label_of
from daq.rig.model import General, Rig


class Column(NamedTuple):
    """One of a point's values, as tables show it."""

    name: str
    label: str
    unit: str


class Choice(NamedTuple):
    """What the operator sets up and each point notes, such as the tube. The first option is the default."""

    name: str
    label: str
    options: tuple[str, ...]


class Toggle(NamedTuple):
    """A way of looking at the results."""

    name: str
    label: str
    default: bool


class ForOperator(str):
    """A statement of what to do next at the rig, which has no place in a report."""


@dataclass(frozen=True)
class Results:
    figures: list[Figure] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)  # findings and warnings, in plain words

    @property
    def findings(self) -> list[str]:
        return [each for each in self.statements if not isinstance(each, ForOperator)]


class Lamp(NamedTuple):
    steady: bool
    reason: str = ""
    since: float | None = None
    alarm: str = ""  # what the operator has to do at once
    wait: float | None = None  # s until it will change, if the finder can tell


def point_is_taken(points: list[Point], lamp: Lamp) -> bool:
    """The steady stretch in progress has its point already."""
    return lamp.steady and bool(points) and lamp.since is not None and points[-1].end > lamp.since


class Finder(Protocol):
    """Splits live samples into runs. Each method that returns stretches returns those that have closed."""

    @property
    def channels(self) -> Sequence[str]: ...

    @property
    def lamp(self) -> Lamp: ...

    @property
    def open_stretch(self) -> Stretch | None:
        """The stretch in progress. A steady one becomes a point at once, which grows when it closes."""

    def feed(self, channel: str, samples: Samples) -> None: ...

    def advance(self, now: float) -> list[Stretch]: ...

    def cut(self, time: float) -> list[Stretch]: ...

    def finish(self) -> list[Stretch]: ...


class SteadyFinder:
    def __init__(self, criteria: list[Criterion], rig: General) -> None:
        self.channels = [criterion.name for criterion in criteria]
        self._criteria, self._pace = criteria, Pace(self.channels, rig)
        self._begin()

    def _begin(self) -> None:
        self._timing = timing = self._pace.timing
        self._segmenter = Segmenter(self._criteria, timing.min_duration, timing.longest_gap)
        for channel, samples in self._pace.kept:
            self._segmenter.feed(channel, samples.time, samples.value)

    @property
    def lamp(self) -> Lamp:
        verdict = self._segmenter.verdict
        too_soon = f"needs {self._timing.min_duration:.3g} s of level readings"
        reason = too_soon if verdict.reason == TOO_SHORT else verdict.reason
        return Lamp(verdict.steady, reason, self._segmenter.steady_since)

    @property
    def open_stretch(self) -> Stretch | None:
        return self._segmenter.open_stretch

    def feed(self, channel: str, samples: Samples) -> None:
        self._pace.note(channel, samples)
        if self._pace.timing == self._timing:
            self._segmenter.feed(channel, samples.time, samples.value)
        else:
            self._begin()

    def advance(self, now: float) -> list[Stretch]:
        return self._handed_over(self._segmenter.advance(now))

    def cut(self, time: float) -> list[Stretch]:
        return self._handed_over(self._segmenter.cut(time))

    def finish(self) -> list[Stretch]:
        return self._handed_over(self._segmenter.finish())

    def _handed_over(self, closed: list[Stretch]) -> list[Stretch]:
        if closed:
            self._pace.kept.clear()  # or they would be judged twice
        return closed


def _varies_widely(values: Floats, criterion: Criterion) -> bool:
    """As when the window takes in a stop of the pump, however brief."""
    values = values[np.isfinite(values)]
    if criterion.pulsating or not len(values):
        return False
    return bool(values.std() > 3 * criterion.scatter_limit(float(np.median(values)), 0.0))


class Kind(ABC):
    """Holds no state and does no I/O, so that the live window, review and reports can all share it."""

    name: ClassVar[str]
    title: ClassVar[str]
    rigs: ClassVar[tuple[str, ...]]  # the kinds of rig that it can run on
    main_on: ClassVar[tuple[str, ...]] = ()  # those on which it is the test that opens first
    needs: ClassVar[Mapping[str, str]] = {}  # channel: SI unit
    needs_density: ClassVar[bool] = True
    toggles: ClassVar[tuple[Toggle, ...]] = ()
    noted: ClassVar[Mapping[str, str]] = {}  # tag: label, for what tables show beside the choices
    # Channel names. Those that a rig lacks are left out.
    watched: Sequence[str] = ()
    charts: Sequence[str] = ()
    readouts: Sequence[str] = ()
    table: Sequence[str] = ()  # the points table on screen
    sheet: Sequence[str] = ()  # every column, in the lab's order, for exports and reports

    def __init__(self, rig: Rig) -> None:
        """Raises InputError if the rig file lacks something that this test needs."""
        self.rig = rig
        for name, si in self.needs.items():
            if name not in rig.channels:
                raise rig.fault(f"channels.{name}", f"a {self.title.lower()} needs this channel. Add it.")
            rig.require_channel(f"channels.{name}.unit", name, si)

    @abstractmethod
    def results(self, points: list[Point], context: Mapping[str, Any]) -> Results:
        """`points` are this kind's, rejected ones included. `context` holds toggles and attachments.
        It may be slow: the window calls it on another thread."""

    @abstractmethod
    def instruction(self, points: list[Point], lamp: Lamp, running: bool | None) -> str:
        """What to do next, in plain words. `running` is the pump's state, None if there is no telling."""

    def target(self, points: list[Point], context: Mapping[str, Any]) -> Target | None:
        """The reading that the instruction asks for next, if it names one."""
        return None

    def guide(self, points: list[Point], lamp: Lamp, running: bool | None) -> Guide:
        """Where the test stands, going by the readings alone."""
        instruction = self.instruction(points, lamp, running)
        if point_is_taken(points, lamp):
            if (point := points[-1]).rejected:
                words = f"Point {point.id} is rejected: {point.rejected}."
                return Guide("steady", f"POINT {point.id} REJECTED", words, calls=True)
            said = f"Point {point.id} is taken. "  # by the title
            return Guide("taken", f"POINT {point.id} TAKEN", instruction.removeprefix(said))
        if lamp.steady:
            return Guide("steady", "STEADY", instruction, wait=lamp.wait)
        return Guide("settling", "SETTLING", instruction, as_sentence(lamp.reason), lamp.wait)

    def briefed(self, guide: Guide, points: list[Point], context: Mapping[str, Any]) -> Guide:
        """The guide, with what the job asks for. `context` holds the attachments."""
        return guide._replace(target=self.target(points, context))

    def rates(self, record: Record) -> dict[str, float]:
        """Present values that no channel has, since they come from a slope. `columns` names them."""
        return {}

    def classed(self, points: list[Point], context: Mapping[str, Any]) -> dict[str, dict[int, str]]:
        """What the results make of each point: words by its id, under a column's label. It may be slow."""
        return {}

    def derived(self) -> list[Derived]:
        return []

    def choices(self) -> list[Choice]:
        return []

    def constants(self, tags: Mapping[str, Any]) -> dict[str, Constant]:
        """For the derived quantities, given the fluid and the choices."""
        general = self.rig.rig
        constants = {"gravity": Constant(general.gravity), "atmosphere": Constant(general.atmosphere)}
        if density := tags.get("density"):
            constants["density"] = Constant(density, density * general.density_uncertainty)
        return constants

    def columns(self, record: Record, names: Sequence[str]) -> list[Column]:
        """Those of `names` that this rig has."""
        return [Column(name, info.label, info.unit) for name in names if (info := record.channels.get(name))]

    @property
    def min_duration(self) -> float:
        return self.rig.rig.min_duration or MIN_DURATION

    def relies_on(self, tags: Mapping[str, Any]) -> set[str]:
        """The channels without which a point means nothing."""
        return {*self.needs, *self.watched}

    def impossible(self, record: Record, point: Point) -> str:
        """Why a measured point cannot be true, naming what to check; empty if it can."""
        return ""

    def criteria(self) -> list[Criterion]:
        criteria = []
        for name in self.rig.rig.watch or self.watched:
            if channel := self.rig.channels.get(name):
                floor = channel.floor or 0.001 * channel.span
                label = channel.label or label_of(name)
                criterion = Criterion(name, label, channel.tolerance, floor, pulsating=channel.pulsating)
                criteria.append(replace(criterion, fluctuation=channel.fluctuation or criterion.fluctuation))
        return criteria

    def finder(self, details: Details) -> Finder:
        """Made anew whenever the fluid or a choice changes."""
        return SteadyFinder(self.criteria(), self.rig.rig)

    def idle(self, record: Record, start: float, end: float) -> str:
        """Why a steady stretch is not worth a point, such as a pump at rest; empty if it is."""
        return ""

    def wants_point(self, run: Stretch) -> bool:
        return run.steady

    def doubt(self, record: Record, start: float, end: float) -> str:
        """Why a window that the operator chose would not have passed as steady; empty if it would."""
        criteria = self.criteria()
        signals = {each.name: record.samples(each.name, start, end)[:2] for each in criteria}
        stretches = segment(signals, criteria, min(self.min_duration, 0.7 * (end - start)))
        unsteady = [each for each in stretches if not each.steady]
        if sum(each.end - each.start for each in unsteady) > 0.3 * (end - start):
            return max(unsteady, key=lambda each: each.end - each.start).reason
        if len(stretches) - len(unsteady) > 1:
            return "the readings step within the window"
        wild = (each.label for each in criteria if _varies_widely(signals[each.name][1], each))
        return next((f"{label} varies widely within the window" for label in wild), "")

    def measure(self, record: Record, point: Point) -> Point:
        """The point with its values filled in, and rejected if they cannot be trusted."""
        values = measure(record, point.start, point.end, self.derived(), self.constants(point.tags))
        unread = [record.channels[name].label for name in self.needs if not values[name].count]
        return replace(point, values=values, rejected=f"{unread[0]} has no good readings" if unread else "")
