"""The `slurrydaq` command. Command modules import their heavy parts late, so that --help is quick."""

import sys

import typer

from cli import (
    analyse_pulsation,
    analyse_pump,
    analyse_tube,
    calibrate,
    demo,
    derating_commands,
    displacement_commands,
    record,
    recover,
    reporting,
    review,
    rig_commands,
    segment,
)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
analyse = typer.Typer(help="Work out results from a table, a log or an archive.", no_args_is_help=True)
for command in (demo.demo, demo.simulate, record.run, record.record, record.replay):
    app.command()(command)
for command in (segment.segment, reporting.export, reporting.report):
    app.command()(command)
app.add_typer(analyse, name="analyse")
app.add_typer(calibrate.app, name="calibrate")
analyse.command()(analyse_pump.pump)
analyse.command()(analyse_tube.bbtv)
analyse.command()(analyse_tube.roughness)
analyse.command()(analyse_tube.rheology)
analyse.command()(analyse_pulsation.pulsation)
for group in (rig_commands.commands, recover.commands, review.commands, derating_commands.commands):
    app.add_typer(group)
for group in (displacement_commands.analyses, derating_commands.analyses):
    analyse.add_typer(group)


@app.callback(invoke_without_command=True)
def start_window(context: typer.Context) -> None:
    """Pump tests and rheology for a slurry laboratory. With no command, opens the start window."""
    if context.invoked_subcommand is None:
        from cli import windows

        application = windows.application()
        application.open_start()
        application.run()


def main() -> None:
    from analysis.errors import AnalysisError
    from calibrations.errors import CalibrationError
    from daq.errors import InputError, RefusedCommandError

    try:
        app(prog_name="slurrydaq")
    except (InputError, AnalysisError, CalibrationError, RefusedCommandError) as error:
        typer.echo(f"Error: {error}", err=True)
        sys.exit(2)
    except OSError as error:
        typer.echo(f"Error: {error.filename or 'a file'}: {error.strerror or error}.", err=True)
        sys.exit(2)
