"""`--report`, for the commands whose results belong to no archive."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from daq.model.figures import Figure

ReportFile = Annotated[Path | None, typer.Option(metavar="F.pdf|F.html", help="Also write a report.")]


def save_findings(
    title: str,
    figures: "list[Figure]",
    statements: list[str],
    facts: list[tuple[str, str]],
    path: Path,
    table: list[list[str]] | None = None,
    simulated: bool = False,
) -> None:
    from daq.kinds.base import Results
    from desk.reports import findings

    findings.save_findings(title, Results(figures, statements), facts, table or [], path, simulated)
