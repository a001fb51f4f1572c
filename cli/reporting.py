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


def verify(
    archive: Annotated[Path, typer.Argument(metavar="F.h5")],
    report: Annotated[list[str], typer.Argument(metavar="F.pdf|F.html|DIGEST")],
    as_json: AsJson = False,
) -> None:
    """Say whether an archive still holds the data that a report was made from. Exits 1 if it does not."""
    from daq.archive.reading import Archive
    from desk.reports.digest import digests_named, match, number_of, revision_of

    digests, opened = digests_named(" ".join(report)), Archive(archive)
    found, number, revision = match(opened, digests), number_of(opened), revision_of(opened.logbook)
    since = [f"{each.text} ({each.data['reviewer']}, {each.data['reviewed'][:10]})" for each in found.since]
    if as_json:
        revisions = {"revision": revision, "report_revision": found.revision}
        print_json({"matches": found.current, "number": number, **revisions, "changes": since})
    elif found.current:
        typer.echo(f"MATCHES. {archive.name} holds the data of report no. {number}, revision {revision}.")
    elif found.revision:
        typer.echo(
            f"CHANGED since the report, which is revision {found.revision}. The readings are the same."
        )
        typer.echo("\n".join(since))
    else:
        typer.echo(f"DOES NOT MATCH. The report is of another test, or {archive.name} has been altered.")
    if not found.current:
        raise typer.Exit(1)


def _done(notes: list[str], out: Path, as_json: bool) -> None:
    print_notes(notes)
    if as_json:
        print_json({"file": out})
    else:
        typer.echo(f"Wrote {out}")
