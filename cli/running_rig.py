"""`status` and `stop`."""

import threading
import time
from pathlib import Path
from typing import Annotated

import typer

from cli.options import AsJson, quantity
from cli.record import RigFile

commands = typer.Typer()
ANSWER_WITHIN = 3.0  # s


@commands.command()
def status(rig_file: RigFile, as_json: AsJson = False) -> None:
    """Ask the engine that is running a rig how it is doing."""
    from cli.output import print_json, print_table
    from daq.errors import InputError
    from daq.link.live import LiveTest
    from daq.link.script import engine_of
    from daq.link.summary import summary_of
    from daq.model import units

    try:
        test = LiveTest(engine_of(rig_file).address, "viewer", patience=10.0)
    except InputError as error:
        typer.echo(error, err=True)
        raise typer.Exit(1) from None
    test.detach()
    found = summary_of(test)
    if as_json:
        print_json(found)
        return
    rows = [
        (info.label, units.show(reading.value, info.unit) if reading.good else reading.quality.words)
        for name, info in test.channels.items()
        for reading in [test.read(name)]
    ]
    typer.echo(found["rig"] + " (SIMULATED RIG)" * found["simulated"])
    print_table(("Channel", "Reading"), rows)
    saving = f"NOT SAVING: {found['not_saving']}" if found["not_saving"] else f"Saving to {found['archive']}"
    lines = [
        f"Pump: {found['pump']['words']}" if found["pump"] else "",
        found["plan"],
        *found["alarms"],
        saving,
    ]
    typer.echo("\n".join([*filter(None, lines), f"saved_through {found['saved_through']:.1f} s"]))


@commands.command()
def stop(
    rig_file: RigFile,
    timeout: Annotated[str, typer.Option(metavar="S", help="How long to wait for the drive.")] = "60 s",
) -> None:
    """Stop a rig's pump, through its engine or directly. Exit 0 once the drive confirms it."""
    from daq.link.status import STOP_UNCONFIRMED
    from daq.system.interrupts import ending_asked

    with ending_asked() as given_up:
        patience = threading.Timer(quantity("--timeout", timeout, "s"), given_up.set)
        patience.daemon = True
        patience.start()
        stopped = _through_the_engine(rig_file, given_up) or (
            not given_up.is_set() and _directly(rig_file, given_up)
        )
        patience.cancel()
    if not stopped:
        typer.echo(STOP_UNCONFIRMED, err=True)
        raise typer.Exit(1)
    typer.echo("The pump has stopped.")


def _through_the_engine(rig_file: Path, given_up: threading.Event) -> bool:
    """An engine that does not answer is ended, since it holds the ports."""
    from daq.link import cards
    from daq.link.commands import StopPump
    from daq.link.connection import NoAnswerError
    from daq.link.live import LiveTest

    for card in cards.running(rig_file):
        try:
            test = LiveTest(card.address, "script", history=False, patience=ANSWER_WITHIN)
        except NoAnswerError:
            card.kill()
            continue
        if not (before := test.status.pump):
            test.detach()
            return False
        test.send(StopPump("The stop command was given."))
        turns, turned = test.status.turns, time.monotonic()
        while test.connected and not given_up.wait(0.02):
            now = test.status
            if now.pump and now.pump.stops > before.stops and now.pump.stopped:
                test.detach()
                return True
            if now.turns != turns or now.phase not in ("recording", "stopping"):
                turns, turned = now.turns, time.monotonic()
            elif time.monotonic() - turned > ANSWER_WITHIN:
                card.kill()
        test.detach()
    return False


def _directly(rig_file: Path, given_up: threading.Event) -> bool:
    from daq.errors import InputError
    from daq.launcher.direct_stop import stop_directly
    from daq.link.status import PumpState
    from daq.rig.model import load_rig

    rig, said = load_rig(rig_file), {""}
    if rig.control is None:
        raise InputError(f"{rig_file} has no [control] table, so there is no pump to stop.")

    def tell(pump: PumpState, obstacle: str) -> None:
        for words in {obstacle, "Stop the pump by hand." * (pump.by_hand and not pump.stopped)} - said:
            said.add(words)
            typer.echo(words, err=True)

    return stop_directly(rig, "The stop command was given.", given_up, tell)
