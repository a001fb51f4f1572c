"""The rules by which a recording's readings are judged steady."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from daq.errors import InputError
from daq.kinds.base import Kind, SteadyFinder
from daq.kinds.stages import stages
from daq.record import Record


@dataclass(frozen=True)
class Rules:
    """What is left empty stays as the rig file has it."""

    tolerances: Mapping[str, float] = field(default_factory=dict)
    min_duration: float | None = None
    watch: Sequence[str] = ()  # the channels to judge

    def __post_init__(self) -> None:
        if not all(0 < each < 1 for each in self.tolerances.values()):
            raise InputError("A tolerance has to be above 0 % and below 100 %.")
        if self.min_duration is not None and not self.min_duration > 0:
            raise InputError("The shortest steady time has to be above zero.")

    def applied_to(self, kind: Kind) -> Kind:
        rig = kind.rig
        channels = dict(rig.channels)
        for name, tolerance in self.tolerances.items():
            channels[name] = rig.require_channel("watch", name).model_copy(update={"tolerance": tolerance})
        changes = {"watch": list(self.watch), "min_duration": self.min_duration}
        general = rig.rig.model_copy(update={key: value for key, value in changes.items() if value})
        return type(kind)(rig.model_copy(update={"rig": general, "channels": channels}))


def judged_channels(record: Record, kind: Kind) -> list[str]:
    """Empty for a test that finds its runs by rules of its own, as the viscometer's does."""
    finders = [kind.finder(stage.details) for stage in stages(record) if stage.details.test == kind.name]
    steady = [finder for finder in finders if isinstance(finder, SteadyFinder)]
    return list(dict.fromkeys(name for finder in steady for name in finder.channels))
