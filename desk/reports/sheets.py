"""An archive as rows of numbers and text, for spreadsheets. Numbers are in the units shown on screen."""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from analysis.arrays import Floats
from daq.archive.reading import Archive
from daq.kinds.base import Kind
from daq.model import units
from daq.model.combining import at_times
from daq.model.points import Point
from daq.model.samples import Samples
from daq.model.wording import in_sentence, titled, verdict
from desk.reports.document import Progress

Rows = Iterator[list[Any]]
WINDOW = 300.0  # seconds of samples held at a time
STREAMED_ROWS = 50_000  # or so many rows, if a digitiser gives them sooner
NEIGHBOURS = 30.0  # and so much more on either side, to interpolate from


def number(value: float, unit: str, *, difference: bool = False) -> float | None:
    return float(f"{units.from_si(value, unit, difference=difference):.9g}") if math.isfinite(value) else None


def point_rows(archive: Archive, kinds: list[Kind], points: list[Point]) -> Rows:
    """Means first, in the lab's order, so that they can be pasted into its own sheets."""
    columns = list(dict.fromkeys(each for kind in kinds for each in kind.columns(archive, kind.sheet)))
    choices = {choice.name: choice.label for kind in kinds for choice in kind.choices()}
    tubes = archive.rig.tubes if "tube" in choices else {}
    titles = {kind.name: kind.title + (" (simulated)" if archive.simulated else "") for kind in kinds}
    classed: dict[str, dict[int, str]] = defaultdict(dict)
    for kind in kinds:
        own = [point for point in points if point.kind == kind.name]
        for label, words in kind.classed(own, archive.logbook.attachments).items():
            classed[label] |= words
    yield [
        "Point",
        *(titled(each.label, each.unit) for each in columns),
        *(titled(f"95 % uncertainty of {in_sentence(each.label)}", each.unit) for each in columns),
        *(titled(f"Scatter of {in_sentence(each.label)}", each.unit) for each in columns),
        *choices.values(),
        *(["Diameter [mm]", "Length [m]"] if tubes else []),
        *("From [s]", "To [s]", "Fluid", "Density [kg/m³]", "Test", "Accepted", "Verdict"),
        *classed,
    ]
    for point in points:
        estimates = [(point[each.name], each.unit) for each in columns]
        tube = tubes.get(point.tags.get("tube", ""))
        geometry = [number(tube.bore, "mm"), tube.length] if tube else [None, None]
        yield [
            point.id,
            *(number(each.mean, unit) for each, unit in estimates),
            *(number(each.uncertainty, unit, difference=True) for each, unit in estimates),
            *(number(each.scatter, unit, difference=True) for each, unit in estimates),
            *(point.tags.get(name) for name in choices),
            *(geometry if tubes else []),
            *(round(point.start, 3), round(point.end, 3), point.tags.get("fluid"), point.tags.get("density")),
            *(titles[point.kind], "yes" if point.accepted else "NO", verdict(point)),
            *(words.get(point.id) for words in classed.values()),
        ]


def budget_rows(archive: Archive, kind: Kind, points: list[Point]) -> Rows:
    for point in points:
        for each in kind.columns(archive, kind.table):
            for source, size in point[each.name].budget.items():
                yield [
                    point.id,
                    each.label,
                    source,
                    number(size, each.unit, difference=True),
                    units.symbol(each.unit),
                ]


def sample_rows(archive: Archive, progress: Progress) -> Rows:
    """A row for each reading of the fastest channel, with the others interpolated to it. A cell is empty
    where there is no good reading."""
    yield ["Time [s]", *(titled(info.label, info.unit) for info in archive.channels.values())]
    fastest = max(info.stream_rate for info in archive.channels.values())
    window, decimals = (min(WINDOW, STREAMED_ROWS / fastest), 6) if fastest else (WINDOW, 4)
    reaches = {name: 0.2 if info.stream_rate else NEIGHBOURS for name, info in archive.channels.items()}
    for start, end in pairwise(np.arange(0, archive.duration + 1e-6 + window, window)):
        held = {name: archive.samples(name, start - reach, end + reach) for name, reach in reaches.items()}
        times = _row_times(list(held.values()))
        times = times[(times >= start) & (times < end)]
        columns = [
            units.from_si(at_times(held[name], times)[0], info.unit)
            for name, info in archive.channels.items()
        ]
        for time, *values in np.column_stack((times, *columns)).tolist():
            yield [
                round(time, decimals),
                *(None if math.isnan(value) else float(f"{value:.8g}") for value in values),
            ]
        progress(min(end / max(archive.duration, 1), 1.0))


def _row_times(channels: list[Samples]) -> Floats:
    """The fastest channel's times, and the others' wherever it was silent."""
    times = np.empty(0)
    for time in sorted((each.time for each in channels), key=len, reverse=True):
        reach = float(np.median(np.diff(time))) if len(time) > 1 else 1.0
        alone = times.searchsorted(time - reach) == times.searchsorted(time + reach, "right")
        times = np.union1d(times, time[alone])
    return times
