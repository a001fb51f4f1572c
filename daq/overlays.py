"""The results of several tests on the same axes."""

from dataclasses import replace
from string import ascii_uppercase

from daq.archive.reading import Archive
from daq.figures import Figure
from daq.kinds import kinds_for, results_of
from daq.kinds.base import Results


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
        results = results_of(archive, kinds_for(archive.rig)[test])
        statements += [f"{letter}: {each}" for each in results.statements]
        for figure in results.figures:
            key = (figure.title, figure.x.label, figure.y.label, figure.x.log, figure.y.log)
            shared = figures.setdefault(key, replace(figure, series=[]))
            for series in (each for each in figure.series if each.style != "crosses"):
                group = groups.setdefault((letter, series.group), len(groups))
                label = f"{letter}: {series.label}" if series.label else letter * (series.style == "points")
                shared.series.append(replace(series, label=label, group=group))
    return Results(list(figures.values()), keys + statements)
