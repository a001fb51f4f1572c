"""The results of several tests on the same axes."""

from dataclasses import replace
from pathlib import Path
from string import ascii_uppercase

from daq.archive.reading import Archive
from daq.errors import InputError
from daq.kinds.base import Results
from daq.kinds.pulsation.runs import SavedRun, saved_runs
from daq.kinds.pump.comparing import Compared, compare
from daq.kinds.registry import kinds_for, results_of
from daq.model.figures import Figure
from daq.model.job_card import GUARANTEE


def at_common_speed(archives: list[Archive], speed: float | None) -> Results:
    """Pump tests, with their differences. With no `speed`, that which needs the least conversion."""
    return compare([Compared.of(archive, archive.path.name) for archive in archives], speed)


def overlaid(archives: list[Archive], test: str) -> Results:
    """Each test keeps its own fits, and is known by a letter. Rejected points are left out."""
    figures: dict[tuple[str, str, str, bool, bool], Figure] = {}
    groups: dict[tuple[str, int], int] = {}
    keys, statements = [], []
    for letter, archive in zip(ascii_uppercase[: len(archives)], archives, strict=True):
        fluids = dict.fromkeys(filter(None, (point.tags.get("fluid") for point in archive.points())))
        about = [archive.path.name, *fluids, *["SIMULATED"] * archive.simulated]
        keys.append(f"{letter} is {', '.join(about)}.")
        if not any(point.kind == test for point in archive.points()):
            keys[-1] += " It has no accepted points of this kind of test."
            continue
        results = results_of(archive, kinds_for(archive.rig)[test], {GUARANTEE: None})
        statements += [f"{letter}: {each}" for each in results.statements]
        for figure in results.figures:
            key = (figure.title, figure.x.label, figure.y.label, figure.x.log, figure.y.log)
            shared = figures.setdefault(key, replace(figure, series=[]))
            for series in (each for each in figure.series if each.style != "crosses"):
                group = groups.setdefault((letter, series.group), len(groups))
                label = f"{letter}: {series.label}" if series.label else letter * (series.style == "points")
                shared.series.append(replace(series, label=label, group=group))
    return Results(list(figures.values()), keys + statements)


def runs_in_archive(path: Path) -> list[SavedRun]:
    from daq.archive.reading import Archive

    with Archive(path) as archive:
        runs = saved_runs(archive.logbook.points, path.name + (", simulated" if archive.simulated else ""))
    if not runs:
        raise InputError(
            f"{path.name} has no saved pulsation run. Open it, and save one on its Pulsation page."
        )
    return runs
