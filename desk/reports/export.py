"""An archive as a CSV file or an Excel workbook."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from daq.archive.reading import Archive
from daq.model.wording import counted
from daq.system.files import drafting
from desk.reports import sheets
from desk.reports.contents import tests_in
from desk.reports.document import Progress, require_suffix


def export(
    archive: Archive,
    path: Path,
    *,
    samples: bool = False,
    rejected: bool = False,
    progress: Progress = lambda share: None,
) -> list[str]:
    """A CSV file holds the points, or the samples if they are asked for or there are no points. A
    workbook holds everything but the samples, and those too on the same terms. Returns remarks."""
    suffix = require_suffix(path, "an export", ".xlsx", ".csv")
    points, notes = archive.points(rejected=rejected), []
    if not points and not samples:
        samples, notes = True, ["There are no accepted points, so the readings themselves were exported."]
    with drafting(path) as draft:
        if suffix == ".xlsx":
            from desk.reports.workbook import write_workbook

            write_workbook(archive, draft, samples, progress)
            return notes
        if samples:
            rows = sheets.sample_rows(archive, progress)
        else:
            rows = sheets.point_rows(archive, [kind for kind, _ in tests_in(archive)], points)
            if left_out := len(archive.points(rejected=True)) - len(points):
                notes.append(f"Left out {counted(left_out, 'rejected point')}.")
        write_csv(rows, draft)
    return notes


def write_csv(rows: Iterable[Iterable[Any]], path: Path) -> None:
    # Excel takes a file for UTF-8 only if it begins with the mark.
    with path.open("w", encoding="utf-8-sig", errors="replace", newline="") as file:
        csv.writer(file).writerows([_inert(cell) for cell in row] for row in rows)


def _inert(cell: Any) -> Any:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
