"""The results of an opened table, as a report or an export."""

import math
from pathlib import Path
from typing import Any, NamedTuple

from daq.kinds.base import Results
from daq.model import units
from daq.model.figures import Figure
from daq.system.files import drafting
from desk.reports.document import Chapter, Progress, Report, Section, require_suffix

MOST_REPORTED = 2000  # rows


class TableResults(NamedTuple):
    title: str
    facts: list[tuple[str, str]]  # where the numbers came from, the file first
    results: Results
    headers: list[str]
    rows: list[list[int | float | str]]

    @property
    def texts(self) -> list[list[str]]:
        rows = self.rows[:MOST_REPORTED]
        return [
            [units.show(cell, "1") if isinstance(cell, float) else str(cell) for cell in row] for row in rows
        ]

    @property
    def cut(self) -> str:
        return f"Only the first {MOST_REPORTED} rows are listed; an export has all." * (
            len(self.rows) > MOST_REPORTED
        )


def write_report(table: TableResults, out: Path, progress: Progress) -> list[str]:
    from desk.reports.even_columns import even_table
    from desk.reports.saving import save_report

    figures = [each for each in table.results.figures if any(len(series.x) for series in each.series)]
    caption = f"Worked out from the file's values as they stand, with no uncertainties. {table.cut}"
    sections = [
        Section("Results", statements=table.results.findings, figures=figures),
        Section(
            "Numbers", tables=[even_table(table.headers, table.texts, caption.strip())] if table.rows else []
        ),
        Section("Details", table.facts),
    ]
    return save_report(Report(table.title, table.facts[0][1], [Chapter("", sections)]), out, progress) or []


def write_export(table: TableResults, out: Path, progress: Progress) -> list[str]:
    """A CSV file holds the numbers; a workbook has the charts and findings too."""
    from desk.reports.export import write_csv

    rows: list[Any] = [table.headers, *([_tidy(cell) for cell in row] for row in table.rows)]
    details = [*map(list, table.facts), *(["Finding", each] for each in table.results.findings)]
    suffix = require_suffix(out, "an export", ".xlsx", ".csv")
    with drafting(out) as draft:
        if suffix == ".csv":
            write_csv(rows, draft)
        else:
            _write_workbook(rows, table.results.figures, details, draft)
    return []


def _write_workbook(rows: list[Any], figures: list[Figure], details: list[list[str]], path: Path) -> None:
    from openpyxl import Workbook

    from desk.reports.workbook import _sheet
    from desk.reports.workbook_charts import add_charts

    book = Workbook(write_only=True)
    _sheet(book, "Numbers", rows)
    if figures:
        add_charts(book.create_sheet("Charts"), figures, lambda data: _sheet(book, "Chart data", data))
    _sheet(book, "Details", [["Detail", "Value"], *details], (24, 120))
    book.save(path)


def _tidy(cell: int | float | str) -> int | float | str | None:
    return (float(f"{cell:.9g}") if math.isfinite(cell) else None) if isinstance(cell, float) else cell
