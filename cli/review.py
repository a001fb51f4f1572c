"""`view` and `import`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.logged_options import fraction_of
from cli.options import AsJson, Columns, quantity

commands = typer.Typer()


@commands.command()
def view(archive: Annotated[Path | None, typer.Argument(metavar="[F.h5]")] = None) -> None:
    """Review an archive, or choose one from the list."""
    from cli import windows
    from daq import open_archive

    opened = open_archive(archive) if archive else None
    application = windows.application()
    if opened:
        application.open_review(opened)
    else:
        application.open_start()
    application.run()


@commands.command("import")
def import_(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="Any table with times.")],
    out: Annotated[Path, typer.Option(metavar="F.h5", help="The archive to write; never overwritten.")],
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="A channel that must be steady; repeat for more.")
    ] = None,
    tolerance: Annotated[str, typer.Option(help="Drift allowed in a steady stretch.")] = "1%",
    min_duration: Annotated[
        str | None, typer.Option(metavar="S", help="Shortest steady stretch: 8 s, or longer for a slow log.")
    ] = None,
    operator: Annotated[str, typer.Option(help="Who ran the test.")] = "",
    fluid: Annotated[str, typer.Option(metavar="NAME")] = "",
    column: Columns = None,
    as_json: AsJson = False,
) -> None:
    """Make an archive of a log, with a point for each steady stretch."""
    from cli.output import print_json, print_notes
    from cli.summary import point_as_json
    from daq import open_archive
    from daq.archive.naming import require_unused
    from daq.model.wording import counted
    from daq.sources.log.rig import rig_for_log
    from daq.tables import read_log
    from daq.tables.judged import channels_to_judge
    from desk.review.importing import import_log

    drift = fraction_of("--tolerance", tolerance)
    shortest = quantity("--min-duration", min_duration, "s") if min_duration else None
    require_unused(out)
    table = read_log(log, column)
    table.times()  # refused now, if it has none
    judged = channels_to_judge(table, channel)
    rig = rig_for_log(log, table, column or [], judged, tolerance=drift, min_duration=shortest)
    import_log(rig, table, out, operator, fluid)
    print_notes(table.notes + ([] if channel else [f"Judged {', '.join(judged)}; choose with --channel."]))
    archive = open_archive(out)
    if as_json:
        points = [point_as_json(point) for point in archive.points()]
        about = {"channels": list(archive.channels), "duration": archive.duration, "points": points}
        print_json({"archive": out} | about)
    else:
        typer.echo(
            f"{counted(len(archive.channels), 'channel')} over {archive.duration:g} s, "
            f"{counted(len(archive.points()), 'steady point')}.\nArchive: {out}"
        )
