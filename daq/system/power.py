"""Keeping the computer awake, and telling when it has slept all the same."""

import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

if sys.platform == "win32":
    from daq.system import windows


def seconds_awake() -> float:
    """On a clock that stands still while the computer sleeps."""
    if sys.platform == "win32":
        return windows.seconds_awake()
    return time.monotonic()


@contextmanager
def staying_awake(reason: str, stop: Callable[[str], None]) -> Iterator[None]:
    """`stop` is called, with why, if Windows gives warning of sleep, log-off or shutdown."""
    with ExitStack() as stack:
        if sys.platform == "win32":
            stack.enter_context(windows.recording(reason, stop))
        else:
            inhibitor = ["systemd-inhibit", "--what=sleep:idle", "--who=slurrydaq", f"--why={reason}"]
            # `cat` ends when its input closes, so the request cannot outlive this process.
            command = [*(["caffeinate", "-di"] if sys.platform == "darwin" else inhibitor), "cat"]
            with suppress(OSError):  # there is no systemd
                quiet = subprocess.DEVNULL
                held = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet)
                stack.callback(held.terminate)
        yield
