"""Processes of the program's own that outlive whatever started them."""

import os
import secrets
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import psutil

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
ENGINE = "daq.engine"
_standing_by: dict[str, "subprocess.Popen[bytes]"] = {}


@contextmanager
def standing_by(module: str) -> Iterator[None]:
    """Starts it now for `start_apart` to use, so that it does its imports while this process does its own."""
    _standing_by[module] = _spawn(module)
    try:
        yield
    finally:
        if unused := _standing_by.pop(module, None):
            assert unused.stdin
            unused.stdin.close()  # with no order, it ends
            threading.Thread(target=_reap, args=(unused,), name="parent", daemon=True).start()


def start_apart(module: str, order: str) -> bytes:
    """Gives it a name of its own on its command line, and `order` as a line on its standard input. Returns
    the line that it answers with, which is empty if it ended first."""
    process = _standing_by.pop(module, None) or _spawn(module)
    assert process.stdin and process.stdout
    with suppress(OSError):
        process.stdin.write(order.encode() + b"\n")
        process.stdin.flush()
    line = process.stdout.readline()
    threading.Thread(target=_reap, args=(process,), name="parent", daemon=True).start()
    return line


def _spawn(module: str) -> "subprocess.Popen[bytes]":
    # -P and the path: files in the user's folder must not shadow modules.
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[2]), os.environ.get("PYTHONPATH")]))
    return subprocess.Popen(
        [*_GO_BETWEEN, sys.executable, "-P", "-m", module, f"slurrydaq-{secrets.token_hex(8)}"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": path},
        **_APART,
    )


def _reap(process: "subprocess.Popen[bytes]") -> None:
    assert process.stdout
    with suppress(OSError), process:
        # Not `read`, whose lock would crash Python's exit.
        while os.read(process.stdout.fileno(), 4096):
            pass


def named_process(pid: int, name: str) -> psutil.Process | None:
    """None once it has ended, even if another has its id by then."""
    with suppress(psutil.Error):
        if name in (process := psutil.Process(pid)).cmdline():
            return process
    return None
