"""A short report of results that belong to no archive: a table's analysis, or a sum."""

from pathlib import Path

from daq.kinds.base import Results
from desk.reports.document import Chapter, Report, Section
from desk.reports.even_columns import even_table
from desk.reports.saving import save_report


def save_findings(
    title: str,
    results: Results,
    facts: list[tuple[str, str]],
    table: list[list[str]],
    path: Path,
    simulated: bool = False,
) -> None:
    """`facts` say what the results were worked out from. The first row of `table`, if any, is its headers."""
    sections = [Section("Findings", [], results.findings, results.figures)]
    if facts or table:
        sections.append(
            Section("Details", facts, tables=[even_table(table[0], table[1:])] if table[1:] else [])
        )
    save_report(Report(title, "", [Chapter("", sections)], simulated), path)
