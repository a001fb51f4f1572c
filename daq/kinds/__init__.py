"""The kinds of test. A new one is a module here and a name in KINDS."""

from collections.abc import Mapping
from typing import Any

from daq.derived import Derived
from daq.errors import InputError
from daq.kinds.base import Kind, Results
from daq.kinds.log import LogTest
from daq.kinds.pump import PumpTest
from daq.record import Record
from daq.rig.model import Rig

KINDS: tuple[type[Kind], ...] = (PumpTest, LogTest)


def kinds_for(rig: Rig) -> dict[str, Kind]:
    """The tests that this rig can run. The first is its main one, which it has to be able to run."""
    fitting = sorted(
        (kind for kind in KINDS if rig.rig.kind in kind.rigs), key=lambda kind: kind.name != rig.rig.kind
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
    return kind.results(points, defaults | record.logbook.attachments | dict(toggles or {}))
