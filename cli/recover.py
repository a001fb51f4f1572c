"""`recover`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.options import AsJson

commands = typer.Typer()


@commands.command()
def recover(
    archive: Annotated[
        Path | None,
        typer.Argument(metavar="F.h5", help="The archive or its journal. With none, every interrupted one."),
    ] = None,
    to: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Seal it there, if its own disk is full.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Seal a recording that a crash or a power cut interrupted."""
    from cli.output import print_json
    from cli.saving import progress_line, with_next_step
    from daq.archive import recovery
    from daq.errors import InputError
    from daq.launcher.launch import await_endings

    def one(path: Path) -> dict[str, Any]:
        with progress_line(recovery.archive_of(path)) as progress:
            recovered = recovery.recover(path, progress, to)
        if not as_json:
            typer.echo(with_next_step(recovered))
            if recovered.archive:
                typer.echo(f"Archive: {recovered.archive}")
        return asdict(recovered)

    await_endings()
    if archive:
        result = one(archive)
    else:
        result = {"recovered": [], "failed": []}
        for path in recovery.interrupted():
            try:
                result["recovered"].append(one(path))
            except (InputError, OSError) as error:
                result["failed"].append({"archive": path, "reason": str(error)})
                typer.echo(f"Error: {error}", err=True)
        if not (as_json or any(result.values())):
            typer.echo("No interrupted recording was found.")
    if as_json:
        print_json(result)
    if result.get("failed"):
        raise typer.Exit(2)
