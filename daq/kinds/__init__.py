"""The kinds of test. A new one is a module here, with a subclass of `Kind` that has a `name`."""

import pkgutil
from collections.abc import Mapping
from functools import cache
from importlib import import_module
from typing import Any

from daq.derived import Derived
from daq.errors import InputError
from daq.kinds.base import Kind, Results
from daq.record import Record
from daq.rig.model import Rig


@cache
def all_kinds() -> list[type[Kind]]:
    modules = [import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    classes = (each for module in modules for each in vars(module).values() if isinstance(each, type))
    return list(dict.fromkeys(each for each in classes if issubclass(each, Kind) and "name" in vars(each)))


def kinds_for(rig: Rig) -> dict[str, Kind]:
    """The tests that this rig can run. The first is its main one, which it has to be able to run."""
    fitting = sorted(
        (kind for kind in all_kinds() if rig.rig.kind in kind.rigs),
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
    return kind.results(points, defaults | record.logbook.attachments | dict(toggles or {}))
