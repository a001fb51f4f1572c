"""Ctrl-C and the system's other requests to end, which have to work even when the window hangs."""

import os
import signal
import socket
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer

from daq.system.interrupts import ENDINGS, endings_held

if TYPE_CHECKING:
    from daq.link.live import LiveTest

HUNG_AFTER = 5.0  # s


class Endings:
    """Python runs a handler only on the window's thread, but writes each signal to a socket at once."""

    def __init__(self, close_all: Callable[[], None], test: "Callable[[], LiveTest | None]") -> None:
        self._test = test
        self._ticked = time.monotonic()
        self._closed = threading.Event()
        self._heard, self._told = socket.socketpair()
        self._told.setblocking(False)
        self._previous = signal.set_wakeup_fd(self._told.fileno())
        for number in ENDINGS:
            signal.signal(number, lambda *_: QTimer.singleShot(0, close_all))
        self._held = ExitStack()
        self._held.enter_context(endings_held())
        threading.Thread(target=self._listen, name="endings", daemon=True).start()

    def tick(self) -> None:
        self._ticked = time.monotonic()

    def close(self) -> None:
        self._closed.set()
        self._held.close()
        signal.set_wakeup_fd(self._previous)
        self._told.close()

    def _listen(self) -> None:
        with self._heard:
            while numbers := self._heard.recv(64):
                if set(numbers) & set(ENDINGS):
                    self._end()

    def _end(self) -> None:
        from daq.link.commands import StopPump

        asked, test = time.monotonic(), self._test()
        if test:
            test.send(StopPump("The program was asked to end."))
        while self._ticked < asked and not self._closed.wait(0.1):
            if time.monotonic() - asked > HUNG_AFTER:
                with suppress(Exception):  # if it cannot be saved, the engine keeps it
                    if test:
                        test.end()
                os._exit(1)
