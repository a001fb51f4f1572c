"""`init` and `check`."""

from typing import Annotated

import typer

from cli.options import AsJson
from cli.record import RigFile

commands = typer.Typer()

Template = Annotated[str, typer.Argument(help="pump, pipe, bbtv, hose, cavity or general.")]


@commands.command()
def init(rig: Template, rig_file: RigFile) -> None:
    """Write a commented rig file for real hardware. An existing file is never overwritten."""
    from daq.rig.saving import write_new
    from daq.setup.setting_up import new_draft

    write_new(rig_file, new_draft(rig).text)
    typer.echo(
        f"Wrote {rig_file}. Correct its ports, ranges and sizes, and fill in any drive's profile from its "
        "nameplate, in an editor or with Tools > Set up a rig.\n"
        f'Then try the instruments with: slurrydaq check "{rig_file}"'
    )


@commands.command()
def check(
    rig_file: RigFile,
    only: Annotated[str | None, typer.Option(metavar="NAME", help="Try only this instrument's port.")] = None,
    as_json: AsJson = False,
) -> None:
    """Identify and read every instrument. Nothing moves."""
    from cli.output import print_json, print_table
    from daq.errors import InputError
    from daq.model.settings import suggestion
    from daq.rig.model import load_rig
    from daq.setup.trial import Trial

    trial = Trial(load_rig(rig_file))
    trial.require_usable()
    if only is not None and only not in trial.sources:
        raise InputError(f"--only: there is no instrument '{only}'. {suggestion(only, list(trial.sources))}")
    results = trial.check([only] if only else [])
    failed = [result.name for result in results if not result.ok]
    if as_json:
        print_json({"ok": not failed, "instruments": [result._asdict() for result in results]})
    else:
        rows = [(name, "ok" if ok else "FAILED", detail) for name, ok, detail in results]
        print_table(("Instrument", "Result", "What was found, or what to try"), rows)
        typer.echo(f"\nNot working: {', '.join(failed)}." if failed else "\nEvery instrument tried works.")
    if failed:
        raise typer.Exit(1)
