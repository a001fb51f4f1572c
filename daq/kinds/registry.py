"""The kinds of test, and which of them a rig can run."""

from collections.abc import Mapping
from typing import Any

from daq.errors import InputError
from daq.kinds.base import Kind, Results
from daq.kinds.bbtv.kind import BbtvTest
from daq.kinds.displacement.kind import DisplacementTest
from daq.kinds.general.kind import GeneralTest
from daq.kinds.log.kind import LogTest
from daq.kinds.npsh.kind import NpshTest
from daq.kinds.pipe.kind import PipeTest
from daq.kinds.pulsation.kind import PulsationTest
from daq.kinds.pump.kind import PumpTest
from daq.kinds.stages import stages
from daq.model.derived import Derived
from daq.record import Record
from daq.rig.model import Rig

# A new kind is a folder beside this file, and one more line here.
KINDS: tuple[type[Kind], ...] = (
    BbtvTest,
    DisplacementTest,
    GeneralTest,
    LogTest,
    NpshTest,
    PipeTest,
    PulsationTest,
    PumpTest,
)


def kinds_for(rig: Rig) -> dict[str, Kind]:
    """The tests that this rig can run. The first is its main one, which it has to be able to run."""
    fitting = sorted(
        (kind for kind in KINDS if rig.rig.kind in kind.rigs),
        key=lambda kind: rig.rig.kind not in kind.main_on,
    )
    kinds = {fitting[0].name: fitting[0](rig)}
    for kind in fitting[1:]:
        try:
            kinds[kind.name] = kind(rig)
        except InputError:
            continue
    return kinds


def derived_for(rig: Rig, kinds: Mapping[str, Kind]) -> list[Derived]:
    """All of them are recorded all the time, so that the operator can change test without losing any."""
    derived = {each.name: each for kind in kinds.values() for each in kind.derived()}
    if clashes := [name for name in derived if name in rig.channels]:
        raise rig.fault(f"channels.{clashes[0]}", "the program works this out itself. Give it another name.")
    return list(derived.values())


def results_of(record: Record, kind: Kind, toggles: Mapping[str, Any] | None = None) -> Results:
    defaults = {toggle.name: toggle.default for toggle in kind.toggles}
    points = [point for point in record.logbook.points if point.kind == kind.name]
    context = defaults | record.logbook.attachments | {"every_point": record.logbook.points}
    return kind.results(points, context | dict(toggles or {}))


def kinds_in(record: Record) -> list[Kind]:
    """The tests that were run, those with points first."""
    kinds = kinds_for(record.rig)
    names = [point.kind for point in record.logbook.points] + [stage.details.test for stage in stages(record)]
    return [kinds[name] for name in dict.fromkeys(names) if name in kinds] or list(kinds.values())[:1]
