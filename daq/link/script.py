"""What `daq.connect` gives a script. docs/reference/scripts.md describes it, so it must not change."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Self

from daq.errors import InputError, RefusedCommandError
from daq.link import cards
from daq.link.commands import HoldFlow, SetSpeed, SetValve, StartPump, StopPump, TakePoint
from daq.link.live import LiveTest
from daq.link.status import STOP_UNCONFIRMED, PumpState
from daq.model.points import Point

LAMP_LAG = 4.0  # s before a change is sure to have put the lamp out


class NotRunningError(InputError):
    """No engine is running that rig."""


def engine_of(rig: Path) -> cards.Card:
    if not (found := [card for card in cards.running(rig) if card.port]):
        raise NotRunningError(f"No engine is running {rig}. Start one with: slurrydaq run, or record.")
    return min(found, key=lambda card: card.ending)


class Script(LiveTest):
    def __init__(self, rig: Path | str, allow_pump_start: bool = False) -> None:
        super().__init__(engine_of(Path(rig)).address, "script")
        self._may_start = allow_pump_start

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """The test goes on, and so does a running pump."""
        self.detach()

    @property
    def pump(self) -> PumpState:
        if self.status.pump is None:
            raise RefusedCommandError("This rig has no pump.")
        return self.status.pump

    def points(self, *, rejected: bool = False) -> list[Point]:
        return [point for point in self.logbook.points if rejected or point.accepted]

    def wait_until(self, condition: Callable[[], object], timeout: float = 120.0) -> None:
        deadline = time.monotonic() + timeout
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"The condition did not come true in {timeout:g} s.")
            time.sleep(0.02)

    def wait_until_steady(self, timeout: float = 120.0) -> None:
        shown = self.now() + LAMP_LAG

        def settled() -> bool:
            nonlocal shown
            if (pump := self.status.pump) and pump.target is not None and not pump.at_speed:
                shown = self.now() + LAMP_LAG
            return self.now() > shown and self.status.lamp.steady

        self.wait_until(settled, timeout)

    def start_pump(self, speed: float) -> None:
        if not self._may_start:
            raise RefusedCommandError(
                "Make sure that the rig is clear, then connect with allow_pump_start=True."
            )
        self.send(StartPump(speed, self.pump.stops)).result()

    def stop_pump(self, timeout: float = 60.0) -> None:
        """Returns once the drive has confirmed it."""
        stops = self.pump.stops
        self.send(StopPump("A script asked for it.")).result(timeout)
        try:
            self.wait_until(lambda: self.pump.stops > stops and self.pump.stopped, timeout)
        except TimeoutError:
            raise TimeoutError(STOP_UNCONFIRMED) from None

    def set_speed(self, speed: float) -> None:
        self.send(SetSpeed(speed)).result()

    def set_valve(self, position: float) -> None:
        self.send(SetValve(position)).result()

    def hold_flow(self, flow: float) -> None:
        self.send(HoldFlow(flow)).result()

    def take_point(self) -> Point:
        number = self.send(TakePoint()).result()
        return self.logbook.points[number - 1]

    def note(self, text: str) -> None:
        self.log("note", text)
