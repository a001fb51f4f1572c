"""A watcher's process. It takes an `Order` on standard input, and answers once on standard output."""

import logging
import os
import sys
import threading
from contextlib import suppress
from typing import Protocol

import psutil

from daq.link import messages as m
from daq.link.cards import Card
from daq.link.live import LiveTest
from daq.system.error_log import keep_error_log
from daq.system.interrupts import ending_asked
from daq.watching.glance import Link
from daq.watching.watchers import Order, Watcher

TURN = 0.1  # s
GIVEN_UP_AFTER = 60.0  # s with no connection to an engine whose process lives on


class Outlet(Protocol):
    address: str

    @property
    def trouble(self) -> str: ...

    def turn(self) -> None: ...

    def close(self, ending: Link | None) -> None: ...


def main(name: str) -> None:
    with suppress(OSError):
        keep_error_log()
    order: Order = m.loads(Order, sys.stdin.buffer.readline())
    watcher = Watcher(name, os.getpid(), order.engine.name, "page" if order.access else "mqtt", "")
    with ending_asked() as asked:
        try:
            test = LiveTest(order.engine.address, "viewer")
            outlet = _open(test, order)
            watcher = watcher._replace(address=outlet.address, trouble=outlet.trouble)
            watcher.post()
            _answer(m.Answer(0, "", m.dumps(Watcher, watcher)))
            with suppress(psutil.Error):  # the engine and the window come first
                psutil.Process().nice(getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 5))
            outlet.close(_follow(test, order.engine, outlet, watcher, asked))
        except Exception as error:
            if (answer := m.refusal(0, error)).error == "unexpected":
                logging.getLogger(__name__).exception("Unexpected error in a watcher")
            _answer(answer)
    watcher.withdraw()
    logging.shutdown()
    os._exit(0)  # a broker that never answers must not keep the process alive


def _open(test: LiveTest, order: Order) -> Outlet:
    if order.access:
        from daq.watching.page import Page

        return Page(test, order.access)
    from daq.watching.publisher import Publisher

    assert test.rig.mqtt
    return Publisher(test, test.rig.mqtt)


def _answer(answer: m.Answer) -> None:
    with suppress(OSError):  # whoever asked has gone
        sys.stdout.buffer.write(m.dumps(m.Answer, answer).encode() + b"\n")
        sys.stdout.buffer.flush()


def _follow(
    test: LiveTest, engine: Card, outlet: Outlet, watcher: Watcher, asked: threading.Event
) -> Link | None:
    """Returns how the test ended; None if the watcher was told to end first."""
    while not asked.wait(TURN):
        if test.status.phase == "ended":
            return "ended"
        if not test.connected and (not engine.process or test.silent_for > GIVEN_UP_AFTER):
            return "lost"
        outlet.turn()
        if (trouble := outlet.trouble) != watcher.trouble:
            if trouble:
                logging.getLogger(__name__).warning(trouble)
            with suppress(OSError):
                watcher._replace(trouble=trouble).post()
                watcher = watcher._replace(trouble=trouble)
    return None


if __name__ == "__main__":
    main(sys.argv[1])
