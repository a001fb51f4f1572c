"""An archive as an Excel workbook, written a row at a time."""

import itertools
import math
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from daq.archive.reading import Archive
from daq.kinds.pump.guarantee import guarantee_in, whole_guarantee
from daq.kinds.registry import results_of
from desk.reports import provenance, sheets
from desk.reports.contents import tests_in
from desk.reports.digest import digest_of
from desk.reports.document import SIMULATED, Progress
from desk.reports.front import card_lines, front_of
from desk.reports.lab import load_lab
from desk.reports.workbook_charts import add_charts

MOST_ROWS = 1_048_576  # Excel's limits
LONGEST_TEXT = 32_767


def write_workbook(archive: Archive, path: Path, samples: bool, progress: Progress) -> None:
    book, tests = Workbook(write_only=True), tests_in(archive)
    front, guarantee = (
        front_of([archive], [digest_of(archive)], None, []),
        guarantee_in(archive.logbook.attachments),
    )
    facts = [("Lab", load_lab().name), *card_lines(archive).items(), *provenance.equipment_facts(archive)]
    facts += [("Guarantee", whole_guarantee(guarantee) if guarantee else "")]
    facts += [("Report", front.identity), ("Data", front.digest_words)]
    details = [[name, words] for name, words in facts if words]
    details += [["Warning", SIMULATED]] if archive.simulated else []
    figures = []
    for kind, points in tests:
        accepted = [point for point in points if point.accepted]
        _sheet(
            book, "Points" if len(tests) == 1 else kind.title, sheets.point_rows(archive, [kind], accepted)
        )
        results = results_of(archive, kind)
        figures += results.figures
        details += [[kind.title, statement] for statement in results.findings]
    if figures:
        charts = book.create_sheet("Charts")
        add_charts(charts, figures, lambda rows: _sheet(book, "Chart data", rows))
    _sheet(book, "Details", [["Detail", "Value"], *details], (24, 120))
    if rejected := [point for point in archive.points(rejected=True) if point.rejected]:
        _sheet(book, "Rejected points", sheets.point_rows(archive, [kind for kind, _ in tests], rejected))
    budgets = (row for kind, points in tests for row in sheets.budget_rows(archive, kind, points))
    headers = ["Point", "Quantity", "Input", "Its part of the 95 % uncertainty", "Unit"]
    _sheet(book, "Uncertainty", itertools.chain([headers], budgets), (8, 20, 38, 20))
    runs = [
        [round(r.start, 3), round(r.end, 3), "yes" if r.steady else "no", r.reason]
        for r in archive.logbook.runs
    ]
    _sheet(book, "Runs", [["From [s]", "To [s]", "Steady", "Reason"], *runs], (12, 12, 9, 70))
    table = provenance.calibrations(archive)
    _sheet(book, "Calibrations", [table.headers, *table.rows], (26, 24, 30, 100))
    events = (
        [round(e.time, 3), e.kind, e.text, e.data.get("reviewer"), e.data.get("reviewed")]
        for e in archive.events
    )
    headers = ["Time [s]", "Kind", "What happened", "Added in review by", "On"]
    _sheet(book, "Events", itertools.chain([headers], events), (12, 12, 110, 18, 24))
    if samples:
        rows = sheets.sample_rows(archive, progress)
        headers = next(rows)
        for index, first in enumerate(rows, start=1):  # each turn fills a sheet
            page = itertools.chain([headers, first], itertools.islice(rows, MOST_ROWS - 2))
            _sheet(book, f"Readings {index}" if index > 1 else "Readings", page)
    book.save(path)


def _sheet(book: Workbook, title: str, rows: Iterable[list[Any]], widths: tuple[int, ...] = ()) -> Any:
    sheet, rows = book.create_sheet(re.sub(r"[\[\]:*?/\\]", " ", title)[:31]), iter(rows)
    headers = [_cell(sheet, header or " ") for header in next(rows)]
    for index, header in enumerate(headers):
        sheet.column_dimensions[get_column_letter(index + 1)].width = (
            widths[index] if index < len(widths) else 14
        )
        header.font, header.fill = Font(bold=True), PatternFill("solid", fgColor="DCECF8")
        header.alignment = Alignment(wrap_text=True, vertical="bottom")
    sheet.freeze_panes = "B2"
    sheet.append(headers)
    for row in rows:
        sheet.append([_cell(sheet, value) for value in row])
    return sheet


def _cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if isinstance(value, float) and not math.isfinite(value) else value
    text = ILLEGAL_CHARACTERS_RE.sub(" ", value).encode(errors="replace").decode()
    cell = WriteOnlyCell(sheet, text[:LONGEST_TEXT])
    cell.data_type = "s"  # or openpyxl takes "=1+1" for a formula
    return cell
