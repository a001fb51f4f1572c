"""The results of an opened table, as a report or an export."""

import math
from datetime import datetime
from pathlib import Path

from daq.model import units
from desk.reports.document import Chapter, Progress, Report, Section, Table
from desk.tables.results import SETTINGS, Given, Worked

MOST_REPORTED = 2000  # rows
Facts = list[tuple[str, str]]


def facts_of(path: Path, columns: Facts, given: Given) -> Facts:
    """Where the numbers came from. `columns` are each role's words and its header."""
    changed = datetime.fromtimestamp(path.stat().st_mtime)
    typed = [(SETTINGS[name].label, units.show(value, SETTINGS[name].unit)) for name, value in given.items()]
    typed = [(words.partition(",")[0], value) for words, value in typed]
    return [("File", f"{path.name}, last changed {changed:%d %B %Y %H:%M}"), *typed, *columns]


def write_report(title: str, facts: Facts, worked: Worked, out: Path, progress: Progress) -> list[str]:
    from desk.reports.saving import save_report

    rows = worked.texts(MOST_REPORTED + 1)
    caption = "The table gives no uncertainties, so none are stated."
    caption += f" Only the first {MOST_REPORTED} rows are listed; an export has all." * (len(rows) > MOST_REPORTED)
    figures = [each for each in worked.results.figures if any(len(series.x) for series in each.series)]
    sections = [
        Section("Results", statements=worked.results.findings, figures=figures),
        Section("Numbers", tables=[Table(worked.headers, rows[:MOST_REPORTED], caption)]),
        Section("Details", facts),
    ]
    return save_report(Report(title, facts[0][1], [Chapter("", sections)]), out, progress) or []


def write_export(facts: Facts, worked: Worked, out: Path, progress: Progress) -> list[str]:
    from desk.reports.export import export_rows

    rows = [
        [(float(f"{c:.9g}") if math.isfinite(c) else None) if isinstance(c, float) else c for c in row]
        for row in worked.rows()
    ]
    details = [*facts, *(("Finding", each) for each in worked.results.findings)]
    export_rows([worked.headers, *rows], worked.results.figures, details, out)
    return []
