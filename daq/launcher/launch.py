"""From a rig to a test in progress, in an engine of its own."""

import os
import time
from pathlib import Path
from typing import Any

from daq.launcher.guardian import GuardedTest
from daq.link import cards
from daq.link import messages as m
from daq.link.connection import NoAnswerError
from daq.link.order import Order
from daq.rig.model import Rig
from daq.system.files import reachable
from daq.system.processes import ENGINE, start_apart
from daq.watching import watchers

ENDING_TAKES = 90.0  # s at most, to stop a pump and seal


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
    mirrored: bool = True,
) -> GuardedTest:
    """An engine that `records_on` outlives its launcher. If the rig has one, that is attached to instead.
    Only a test that is drawn need be `mirrored`."""
    if rig.mqtt and rig.mqtt.ca_file:
        from daq.watching.broker import tls_context

        tls_context(rig.beside(rig.mqtt.ca_file))  # refused now, and not found out when an alarm is missed
    test = _attached(rig) if records_on else None
    if test is None:
        await_endings(rig.path)
        paths = [each and reachable(each.absolute()) for each in (out, earlier)]
        order = Order(rig.path, rig.text, paths[0], details or {}, paths[1], os.getpid(), records_on)
        test = GuardedTest(_start(order), mirrored=mirrored)
    if test.rig.mqtt:
        watchers.start(test.card, None)
    return test


def _attached(rig: Rig) -> GuardedTest | None:
    for card in cards.running(rig.path):
        if card.records_on and card.port:
            try:
                return GuardedTest(card, attached=True, patience=rig.rig.heartbeat_timeout)
            except NoAnswerError:
                card.kill()  # it is frozen, and the new one withdraws its run command
    return None


def _start(order: Order) -> cards.Card:
    line = start_apart(ENGINE, m.dumps(Order, order))
    if not line:
        raise RuntimeError("The engine ended as it started")
    answer: m.Answer = m.loads(m.Answer, line)
    if answer.error:
        raise m.error_of(answer)
    return m.loads(cards.Card, answer.body)
