"""Points and their uncertainties as tables, with the same decimals all down a column."""

import math
from collections.abc import Iterable

import numpy as np

from daq.archive.reading import Archive
from daq.kinds.base import Column, Kind
from daq.model import units
from daq.model.points import Point, means, uncertainties
from daq.model.wording import spans_of, titled, verdict
from desk.reports.document import Table

SMALLEST_PART = 0.03  # of an uncertainty; less changes it by under 0.05 %
MOST_DIGITS = 6


def heading(label: str, unit: str) -> str:
    return titled(label, unit).replace(" [", "\n[")


def figures(values: Iterable[float], decimals: int) -> list[str]:
    return [f"{each:z.{decimals}f}".replace("-", "−") if math.isfinite(each) else "–" for each in values]


def decimals_for(values: np.ndarray, spreads: np.ndarray) -> int:
    """Enough to show the smallest uncertainty to two digits."""
    largest = float(np.abs(values[np.isfinite(values)]).max(initial=0))
    most = MOST_DIGITS - 1 - math.floor(math.log10(largest)) if largest else 3
    spreads = spreads[spreads > 0]
    wanted = 1 - math.floor(math.log10(spreads.min())) if len(spreads) else most - 1
    return max(min(wanted, most, 6), 0)


def measured(archive: Archive, kind: Kind, points: list[Point]) -> tuple[Table, Table]:
    """The means, and their uncertainties."""
    columns = [
        each for each in kind.columns(archive, kind.sheet) if np.isfinite(means(points, each.name)).any()
    ]
    tags = {choice.name: choice.label for choice in kind.choices()} | dict(kind.noted)
    tags |= {"fluid": "Fluid"} if len({point.tags.get("fluid") for point in points}) > 1 else {}
    noted = {label: [str(point.tags.get(name) or "") for point in points] for name, label in tags.items()}
    noted = {label: cells for label, cells in noted.items() if any(cells)}
    classed = kind.classed(points, archive.logbook.attachments)
    classes = [[words.get(point.id, "–") for point in points] for words in classed.values()]
    numbers = [f"{point.id}{'*' if verdict(point) != 'steady' else ''}" for point in points]
    shown = [_column(points, each) for each in columns]
    headings = [heading(each.label, each.unit) for each in columns]
    doubts = {name: cells for name, (_, cells) in zip(headings, shown, strict=True) if set(cells) != {"–"}}
    remarks = [
        f"*{spans_of(point.id for point in points if verdict(point) == words)}: {words}."
        for words in dict.fromkeys(map(verdict, points))
        if words != "steady"
    ]
    return (
        of_columns(
            ["No.", *noted, *headings, *classed],
            [numbers, *noted.values(), *(values for values, _ in shown), *classes],
            " ".join(["Means as measured.", *remarks]),
        ),
        of_columns(
            ["No.", *doubts],
            [[str(point.id) for point in points], *doubts.values()],
            "The uncertainty (±) of each mean, at 95 %.",
        ),
    )


def of_columns(headers: list[str], columns: list[list[str]], caption: str) -> Table:
    return Table(headers, [list(row) for row in zip(*columns, strict=True)], caption)


def _column(points: list[Point], column: Column) -> tuple[list[str], list[str]]:
    values = units.from_si(means(points, column.name), column.unit)
    spreads = units.from_si(uncertainties(points, column.name), column.unit, difference=True)
    decimals = decimals_for(values, spreads)
    return figures(values, decimals), figures(spreads, decimals)


def budget(archive: Archive, kind: Kind, point: Point, why: str) -> list[Table]:
    """Empty if the point has none."""
    columns = [each for each in kind.columns(archive, kind.table) if point[each.name].budget]
    shares: dict[str, float] = {}
    for each in columns:
        for source, size in point[each.name].budget.items():
            shares[source] = max(shares.get(source, 0.0), size / point[each.name].uncertainty)
    sources = [
        each for each in sorted(shares, key=shares.__getitem__, reverse=True) if shares[each] >= SMALLEST_PART
    ]

    def cells(column: Column) -> list[str]:
        estimate = point[column.name]
        sizes = np.array([*(estimate.budget.get(each, math.nan) for each in sources), estimate.uncertainty])
        sizes, value = (
            units.from_si(sizes, column.unit, difference=True),
            units.from_si(estimate.mean, column.unit),
        )
        return figures([*sizes, value], decimals_for(np.array([value]), sizes[-1:]))

    caption = (
        f"The budget of point {point.id}, {why}. Each entry is one input's part of the 95 % uncertainty. The "
        "inputs are taken as independent, and combine as the root of the sum of their squares."
    )
    headers = ["Input", *(heading(each.label, each.unit) for each in columns)]
    return [of_columns(headers, [[*sources, "Combined", "Value"], *map(cells, columns)], caption)] * bool(
        columns
    )
