"""The `slurrydaq` command. Command modules import their heavy parts late, so that --help is quick."""

import gc
import logging
import os
import sys

import typer

from cli import (
    analyse_acceptance,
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
    running_rig,
    segment,
    support,
    watching,
)
from cli.streams import prepare_streams, print_error

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
analyse = typer.Typer(help="Work out results from a table, a log or an archive.", no_args_is_help=True)
app.command()(demo.demo)
app.command()(demo.simulate)
app.command()(record.run)
app.command()(record.record)
app.command()(record.replay)
app.command()(segment.segment)
app.command()(reporting.export)
app.command()(reporting.report)
app.command()(reporting.verify)
app.add_typer(analyse, name="analyse")
app.add_typer(calibrate.app, name="calibrate")
analyse.command()(analyse_pump.pump)
analyse.command()(analyse_tube.bbtv)
analyse.command()(analyse_tube.roughness)
analyse.command()(analyse_tube.rheology)
analyse.command()(analyse_tube.flow_curve)
analyse.command()(analyse_pulsation.pulsation)
for group in (
    running_rig.commands,
    watching.commands,
    rig_commands.commands,
    recover.commands,
    review.commands,
    support.commands,
    derating_commands.commands,
):
    app.add_typer(group)
for group in (analyse_acceptance.analyses, displacement_commands.analyses, derating_commands.analyses):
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
    # The matrices here are small, and a pool of threads in every process only takes time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(10_000)  # at the usual 700, importing sets off many searches for garbage
    from analysis.errors import AnalysisError
    from calibrations.errors import CalibrationError
    from daq.errors import InputError, RefusedCommandError

    prepare_streams()
    try:
        app(prog_name="slurrydaq")
    except (InputError, AnalysisError, CalibrationError, RefusedCommandError) as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename or 'a file'}: {error.strerror or error}.")
    except Exception as error:
        from daq.system.error_log import keep_error_log

        path = keep_error_log()
        logging.getLogger(__name__).exception("Unexpected error in %s", sys.argv)
        _fail(f"unexpected {error!r}. This is a fault in slurrydaq; the details are in {path}.", 3)


def _fail(text: str, code: int = 2) -> None:
    print_error(text)
    sys.exit(code)
