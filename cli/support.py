"""`support`."""

from pathlib import Path
from typing import Annotated

import typer

commands = typer.Typer()


@commands.command()
def support(
    rigs: Annotated[list[Path] | None, typer.Argument(metavar="[rig.toml]...")] = None,
    out: Annotated[Path | None, typer.Option(metavar="F.zip", help="Where to save it.")] = None,
) -> None:
    """Save versions, logs, rig files and recent instrument traffic in one zip, with no secrets."""
    from daq.archive.naming import require_unused, unused
    from daq.errors import InputError
    from desk.support_file import suggested_name, write_support_file

    for rig in rigs or ():
        if not rig.is_file():
            raise InputError(f"There is no rig file {rig}.")
    require_unused(out := out or unused(Path(suggested_name())))
    names = write_support_file(out, rigs or ())
    typer.echo("\n  ".join([f"Saved {out}, which holds:", *names]))
