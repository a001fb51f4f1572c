"""Ctrl-C as a request to finish, so that a second one cannot cut short the pump's stop or the sealing."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

ENDINGS = [
    getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)
]


def endings_held() -> AbstractContextManager[None]:
    """Meanwhile Windows' closed console, log-off and shutdown come as SIGTERM, and wait."""
    if sys.platform == "win32":
        from daq.system import windows

        return windows.endings_held()
    return nullcontext()


@contextmanager
def ending_asked() -> Iterator[threading.Event]:
    asked = threading.Event()

    def ask(*_: object) -> None:
        # Setting an event inside a handler can deadlock with a wait on that same event.
        threading.Thread(target=asked.set).start()

    previous = {number: signal.signal(number, ask) for number in ENDINGS}
    try:
        with endings_held():
            yield asked
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
