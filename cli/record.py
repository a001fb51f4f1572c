"""`run`, `record` and `replay`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import AsJson, Columns, quantity
from cli.watching import Watch, page_access, report_on_broker, serve_page

if TYPE_CHECKING:
    from daq.link.live import LiveTest

RigFile = Annotated[Path, typer.Argument(metavar="rig.toml")]
Out = Annotated[Path | None, typer.Option(metavar="F.h5", help="The archive to write; never overwritten.")]
Test = Annotated[
    str | None, typer.Option(metavar="KIND", help="The kind of test, if not the rig's main one.")
]
GoOn = Annotated[
    Path | None, typer.Option(metavar="F.h5", help="Go on with this archive's test, in a new archive.")
]


def run(
    rig_file: RigFile, out: Out = None, test: Test = None, go_on: GoOn = None, watch: Watch = None
) -> None:
    """Open the live window on a rig."""
    from cli import windows
    from cli.saving import recording, recover_earlier
    from daq.launcher.launch import launch
    from daq.rig.model import load_rig

    rig = load_rig(rig_file)
    access = page_access(watch, rig)
    application = windows.application()
    from gui import preferences
    from gui.connection import Live

    recovered = recover_earlier(rig)
    with recording(
        launch(rig, out, details={"test": test} if test else {}, earlier=go_on, records_on=True)
    ) as live:
        serve_page(live.card, access)
        preferences.remember_rig(rig_file)
        window = application.open_live(Live(live))
        if recovered and not (go_on or live.attached):
            news = " ".join(each.words for each in recovered)
            how = "end it and choose File, Go on with an earlier test, in the start window"
            window.say(f"{news} This is a new test. To go on with that one, {how}.", "warning")
        application.run()
    _say_how_it_ended(live)


def record(
    rig_file: RigFile,
    out: Out = None,
    duration: Annotated[
        str | None, typer.Option(metavar="S", help="How long; until Ctrl-C if not given.")
    ] = None,
    plan: Annotated[
        str | None, typer.Option(metavar="FILE", help="A test plan, or a shipped one's name.")
    ] = None,
    allow_pump_start: Annotated[
        bool, typer.Option("--allow-pump-start", help="Let the plan start the pump.")
    ] = False,
    test: Test = None,
    go_on: GoOn = None,
    operator: Annotated[str, typer.Option(help="Who is running the test.")] = "",
    fluid: Annotated[str, typer.Option(metavar="NAME")] = "",
    density: Annotated[str | None, typer.Option(help='Such as "1030 kg/m^3". Head needs it.')] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a second.")] = False,
    watch: Watch = None,
) -> None:
    """Record a rig with no window."""
    from cli.headless import chosen_plan, keep_recording
    from cli.saving import recording, recover_earlier
    from daq.launcher.launch import launch
    from daq.rig.model import load_rig
    from daq.system.interrupts import ending_asked

    rig = load_rig(rig_file)
    seconds = quantity("--duration", duration, "s") if duration else float("inf")
    details = {
        "operator": operator,
        "fluid": fluid,
        "density": density and quantity("--density", density, "kg/m^3"),
        "test": test,
    }
    given = {key: value for key, value in details.items() if value}
    to_run = chosen_plan(plan, allow_pump_start, rig) if plan else None
    access = page_access(watch, rig)
    recover_earlier(rig)
    with ending_asked() as asked, recording(launch(rig, out, given, go_on, mirrored=False)) as live:
        serve_page(live.card, access)
        report_on_broker(live)
        trouble = keep_recording(live, live.now() + seconds, to_run, asked, as_json)
    _say_how_it_ended(live, trouble)


def replay(
    log: Annotated[Path, typer.Argument(metavar="LOG")],
    speed: Annotated[float, typer.Option(metavar="X", min=0.01, max=1000, help="Times real time.")] = 10.0,
    channel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Judge steadiness by this.")
    ] = None,
    column: Columns = None,
    headless: Annotated[bool, typer.Option("--headless", help="Run with no window.")] = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Play a log through the live path."""
    from cli import windows
    from cli.guarding import guard_until
    from cli.output import print_notes
    from cli.saving import recording
    from cli.summary import print_summary
    from daq.launcher.launch import launch
    from daq.sources.log.rig import fastest_speed, rig_for_log
    from daq.system.interrupts import ending_asked
    from daq.tables import read_log
    from daq.tables.judged import channels_to_judge

    table = read_log(log, column)
    table.times()  # refused now, if it has none
    if speed > (fastest := min(map(fastest_speed, map(table.times, table.numeric_names)), default=speed)):
        speed = float(f"{fastest:.2g}")
        table.notes.append(f"This log has so many readings that it is played at {speed:g} times real time.")
    rig = rig_for_log(log, table, column or [], channels_to_judge(table, channel), speed)
    print_notes(table.notes)
    application = None if headless else windows.application()
    with recording(launch(rig, out, mirrored=not headless)) as live:
        if application:
            from gui.connection import Live

            application.open_live(Live(live))
            application.run()
        else:
            with ending_asked() as asked:
                guard_until(live, lambda: live.status.played_out, asked)
    print_summary(live, as_json)


def _say_how_it_ended(live: "LiveTest", trouble: str = "") -> None:
    from daq.link.status import STOP_UNCONFIRMED

    typer.echo(f"Archive: {live.status.saving.archive}", err=True)
    if live.status.phase == "lost":
        trouble = "The test was cut short, as its engine failed."
    if not live.status.stop_confirmed:
        trouble = STOP_UNCONFIRMED
    if trouble:
        typer.echo(trouble, err=True)
        raise typer.Exit(1)
