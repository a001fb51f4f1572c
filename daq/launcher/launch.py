"""From a rig to a test in progress, in an engine of its own."""

import os
import secrets
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import daq
from daq.launcher.guardian import GuardedTest
from daq.link import cards
from daq.link import messages as m
from daq.link.connection import NoAnswerError
from daq.link.order import Order
from daq.rig.model import Rig

ENDING_TAKES = 90.0  # s at most, to stop a pump and seal

# Out of reach of whatever ends the launcher: Ctrl-C, a closed console, or a signal to its whole group.
# On Windows it is started by a go-between, as Task Manager and `taskkill /t` end a process's children too.
if sys.platform == "win32":
    _APART: dict[str, Any] = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    }
    _GO_BETWEEN = [sys.executable, "-I", "-S", str(Path(__file__).with_name("go_between.py"))]
else:
    _APART: dict[str, Any] = {"start_new_session": True}
    _GO_BETWEEN: list[str] = []


def await_endings(rig: Path | None = None) -> None:
    """An engine that has just lost `record` is still stopping its pump and sealing its archive."""
    deadline = time.monotonic() + ENDING_TAKES
    while any(card.is_finishing for card in cards.running(rig)) and time.monotonic() < deadline:
        time.sleep(0.05)


def launch(
    rig: Rig,
    out: Path | None = None,
    details: dict[str, Any] | None = None,
    earlier: Path | None = None,
    *,
    records_on: bool = False,
) -> GuardedTest:
    """An engine that `records_on` outlives its launcher. If the rig has one, that is attached to instead."""
    for card in cards.running(rig.path) if records_on else ():
        if card.records_on and card.port:
            try:
                return GuardedTest(card, attached=True, patience=rig.rig.heartbeat_timeout)
            except NoAnswerError:
                card.kill()  # it is frozen, and the new one withdraws its run command
    await_endings(rig.path)
    paths = [each and each.absolute() for each in (out, earlier)]
    return GuardedTest(
        _start(Order(rig.path, rig.text, paths[0], details or {}, paths[1], os.getpid(), records_on))
    )


def _start(order: Order) -> cards.Card:
    # -P and the path: files in the user's folder must not shadow modules.
    path = os.pathsep.join(filter(None, [str(Path(daq.__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    process = subprocess.Popen(
        [*_GO_BETWEEN, sys.executable, "-P", "-m", "daq.engine", f"slurrydaq-{secrets.token_hex(8)}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path},
        **_APART,
    )
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.write(m.dumps(Order, order).encode() + b"\n")
        process.stdin.flush()
    line = process.stdout.readline()
    threading.Thread(target=_reap, args=(process,), name="engine's parent", daemon=True).start()
    if not line:
        raise RuntimeError("The engine ended as it started")
    answer: m.Answer = m.loads(m.Answer, line)
    if answer.error:
        raise m.error_of(answer)
    return m.loads(cards.Card, answer.body)


def _reap(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdout
    with suppress(OSError), process:
        # Its standard input stays open until it ends. Not `read`, whose lock would crash Python's exit.
        while os.read(process.stdout.fileno(), 4096):
            pass
