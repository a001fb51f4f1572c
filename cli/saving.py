"""Sealing as the terminal sees it: progress, a disk that will not take the test, and earlier crashes."""

import math
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import typer

from cli.output import print_notes
from daq.errors import InputError, NotSavedError
from daq.system.interrupts import ending_asked

if TYPE_CHECKING:
    from daq.archive.recovery import Recovered
    from daq.link.live import LiveTest
    from daq.rig.model import Rig

Test = TypeVar("Test", bound="LiveTest")
RETRY_EVERY = 2.0  # s


@contextmanager
def progress_line(archive: Path) -> Iterator[Callable[[float], None]]:
    """On standard error: a line that is rewritten on a terminal, and a line a second in a log."""
    rewritten = sys.stderr.isatty()
    first = due = time.monotonic() + 0.3

    def show(done: float) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + (0.1 if rewritten else 1.0)
            words = f"Sealing {archive.name}: {done:4.0%}"
            typer.echo(f"\r{words}" if rewritten else words, err=True, nl=not rewritten)

    try:
        yield show
    finally:
        if rewritten and due > first:
            typer.echo(err=True)


def recover_earlier(rig: "Rig") -> "list[Recovered]":
    """Seals what this rig left unsealed. One that cannot be sealed does not hold up the new test."""
    from daq.archive.recovery import interrupted, recover
    from daq.launcher.launch import await_endings

    await_endings(rig.path)
    recovered = []
    for archive in interrupted(rig):
        try:
            with progress_line(archive) as progress:
                recovered.append(recover(archive, progress))
        except (InputError, OSError) as error:
            print_notes([str(error)])
    print_notes(map(with_next_step, recovered))
    return recovered


def with_next_step(recovered: "Recovered") -> str:
    if not recovered.can_go_on:
        return recovered.words
    return f'{recovered.words} To go on with that test, give run or record: --go-on "{recovered.archive}"'


@contextmanager
def recording(test: Test) -> Iterator[Test]:
    """Ends the test afterwards. The program does not end while readings are only in memory."""
    try:
        yield test
    finally:
        _save(test)
        print_notes(test.status.saving.news)


def _save(test: "LiveTest") -> None:
    if test.status.saving.given_up:
        raise InputError(_given_up(test))
    try:
        return _close(test)
    except NotSavedError as error:
        advice = f"{error} Waiting: make room, or plug the disk in again. Ctrl-C gives it up."
    with ending_asked() as asked:
        print_notes([advice])
        while not asked.wait(RETRY_EVERY):
            with suppress(NotSavedError):
                return _close(test)
    raise InputError(_given_up(test))


def _given_up(test: "LiveTest") -> str:
    return (
        f"The readings after {test.status.saving.through:.1f} s were given up. "
        f'Seal any before that with: slurrydaq recover "{test.status.saving.archive}"'
    )


def _close(test: "LiveTest") -> None:
    """A Ctrl-C cuts nothing short. It only gives up a Stop that has been said to be unconfirmed."""
    from daq.link.commands import EndTest, GiveUpStop, Heartbeat
    from daq.link.status import STOP_UNCONFIRMED

    stopping, said = test.status.phase != "ended", -math.inf
    with ending_asked() as asked, progress_line(test.status.saving.archive) as progress:
        closing = test.send(EndTest())
        while not wait([closing], 0.05).done:
            test.send(Heartbeat(at_window=False))
            status = test.status
            if status.saving.sealing is not None:
                progress(status.saving.sealing)
            if said < 0:
                asked.clear()
            elif asked.is_set():
                test.send(GiveUpStop())
            owed = status.phase in ("stopping", "lost") and status.pump and status.pump.overdue
            if owed and time.monotonic() > said + RETRY_EVERY:
                said = time.monotonic()
                typer.echo(f"{STOP_UNCONFIRMED} Stop is sent until it does. Ctrl-C gives it up.", err=True)
    if stopping and closing.exception() and not test.status.stop_confirmed:
        typer.echo(STOP_UNCONFIRMED, err=True)
    closing.result()
