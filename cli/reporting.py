"""`export` and `report`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import AsJson
from cli.output import print_json, print_notes


def export(
    archive: Annotated[Path, typer.Argument(metavar="F.h5")],
    out: Annotated[Path, typer.Option(metavar="F.xlsx|F.csv")],
    samples: Annotated[
        bool,
        typer.Option(
            "--samples", help="The readings themselves: in a workbook as well as the points, in CSV instead."
        ),
    ] = False,
    rejected: Annotated[bool, typer.Option("--rejected", help="In CSV, list rejected points too.")] = False,
    as_json: AsJson = False,
) -> None:
    """Write an archive's points as an Excel workbook or CSV."""
    from desk.jobs import write_export

    _done(write_export(archive, out, samples, rejected), out, as_json)


def report(
    archives: Annotated[list[Path], typer.Argument(metavar="F.h5...")],
    out: Annotated[Path, typer.Option(metavar="F.pdf|F.html")],
    as_json: AsJson = False,
) -> None:
    """Write a report of one or more archives, and of any derating study (.toml) among them."""
    from desk.jobs import write_report

    _done(write_report(archives, out), out, as_json)


def _done(notes: list[str], out: Path, as_json: bool) -> None:
    print_notes(notes)
    if as_json:
        print_json({"file": out})
    else:
        typer.echo(f"Wrote {out}")
