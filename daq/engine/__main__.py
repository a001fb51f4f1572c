"""The engine's process. It takes an `Order` on standard input, answers on standard output, and from then on
speaks only through the link."""

import gc
import logging
import os
import sys
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from daq.engine.door import Door
from daq.engine.session import Session
from daq.engine.sleep_watch import SleepWatch
from daq.errors import NotSavedError
from daq.link import messages as m
from daq.link.cards import Card
from daq.link.commands import EndTest
from daq.link.diagnosis import LAST_TEST, diagnosis
from daq.link.order import Order
from daq.link.server import Server
from daq.rig.model import parse_rig
from daq.system import folders
from daq.system.error_log import keep_error_log
from daq.system.interrupts import ending_asked
from daq.system.power import staying_awake

RETRY_EVERY = 2.0  # s, while no disk will take the test
SIMULATED_STOP = 120.0  # s for which a Stop stays owed to a simulated rig, which may be gone for good
WARNING_TIME = 1.5  # s; Windows allows 2 before it sleeps


def main(name: str) -> None:
    gc.freeze()  # searching all that is loaded for garbage would hold up the interlocks
    with suppress(OSError):
        keep_error_log()
    if not (line := sys.stdin.buffer.readline()):
        return
    order: Order = m.loads(Order, line)
    card = Card(name, str(order.rig_path), os.getpid(), order.launcher, order.records_on)
    with ending_asked() as asked:
        try:
            card.post()
            session, door, server = _begin(order)
            card = card._replace(port=server.port, token=server.token)
            card.post()
        except Exception as error:
            if (answer := m.refusal(0, error)).error == "unexpected":
                logging.getLogger(__name__).exception("The engine could not start")
            _answer(answer)
        else:
            _answer(m.Answer(0, "", m.dumps(Card, card)))
            reason = f"A test is being recorded: {session.rig.rig.name[:100]}"
            with staying_awake(reason, partial(_stop_in_time, session)):
                _run(session, door, card, asked)
            _leave_diagnosis(session, door)
            server.close()
        card.withdraw()
    logging.shutdown()
    os._exit(0)  # a port or a disk that never answers must not keep the process, and its locks, alive


def _begin(order: Order) -> tuple[Session, Door, Server]:
    rig = parse_rig(order.rig_text, order.rig_path)
    session = Session(rig, order.out, details=order.details, earlier=order.earlier)
    door = Door(session)
    session.acquisition.slept_at = SleepWatch(session.control, session.clock, rig.rig.heartbeat_timeout).look
    session.start()
    return session, door, Server(door)


def _answer(answer: m.Answer) -> None:
    with suppress(OSError):  # the launcher has gone, which is dealt with
        sys.stdout.buffer.write(m.dumps(m.Answer, answer).encode() + b"\n")
        sys.stdout.buffer.flush()


def _stop_in_time(session: Session, why: str) -> None:
    """Windows goes ahead once this returns, so the Stop is given time to reach the drive."""
    if (pump := session.control.pump) and pump.stop_if_running(why):
        session.control.alarms.announce("power", f"{why} The pump was told to stop.", "alarm")
        deadline = time.monotonic() + WARNING_TIME
        while not pump.state.stopped and time.monotonic() < deadline:
            time.sleep(0.02)


def _run(session: Session, door: Door, card: Card, asked: threading.Event) -> None:
    """Until the test is sealed or given up. A guard that is there ends it, and deals with what goes wrong."""
    general, guard, storage = session.rig.rig, door.guard, session.storage
    ending: Future[Any] | None = None
    while not (session.phase == "ended" and (storage.sealed or storage.given_up)):
        time.sleep(0.05)
        # Polled: under Wine, SciPy hung as it loaded while a thread waited on the standard input.
        if guard.state == "awaited" and not card.launcher_lives:
            door.lose_guard()
        alone_for = time.monotonic() - guard.alone_since
        # A window that comes back late may still want to end the test itself; `record` cannot come back.
        abandoned = not guard.attached and guard.state != "awaited"
        due = abandoned and (
            not card.records_on or session.phase != "recording" or alone_for > general.record_on
        )
        if not card.ending and (due or session.phase != "recording"):
            card = card._replace(ending=True)
            with suppress(OSError):
                card.post()
        if abandoned and general.simulated and due and alone_for > SIMULATED_STOP:
            door.stop_given_up.set()
        if ending is None and (due or asked.is_set()):
            ending = door.send(EndTest())
        elif ending and ending.done() and (error := ending.exception()):
            if abandoned and not isinstance(error, NotSavedError):
                return  # it is all in the journal, for `recover`
            time.sleep(RETRY_EVERY)
            ending = None
    time.sleep(0.05)  # for the reply to EndTest


def _leave_diagnosis(session: Session, door: Door) -> None:
    """For a support file that is saved after the test."""
    traffic = {name: list(source.traffic.copy()) for name, source in session.sources.items()}
    with suppress(OSError):
        text = diagnosis(session, door.status(), traffic)
        (folders.folder("logs") / LAST_TEST).write_text(text, encoding="utf-8", errors="replace")


if __name__ == "__main__":
    main(sys.argv[1])
