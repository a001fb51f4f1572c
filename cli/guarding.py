"""Guarding a test that has no window."""

import threading
from collections.abc import Callable

from daq.link.commands import Heartbeat
from daq.link.live import LiveTest


def guard_until(test: LiveTest, over: Callable[[], object], asked: threading.Event) -> None:
    """Also returns when the test is `asked` to end, or has. `over` must not block, or the pump is stopped."""
    while test.status.phase == "recording" and not over():
        test.send(Heartbeat(at_window=False))
        if asked.wait(0.05):
            return
