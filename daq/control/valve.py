"""A powered throttle valve on a DAC output."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from daq.control.context import Context, refuse
from daq.control.flow_loop import FlowLoop
from daq.model import units
from daq.rig.control import ValveSettings
from daq.sources.links import Outputs

Phase = Literal["untouched", "moving", "set", "seeking", "reached", "unreachable", "waiting", "no contact"]

_READ_BACK_VOLTS = 0.02
_SMOOTHING = 1.2


@dataclass(frozen=True)
class ValveState:
    phase: Phase = "untouched"
    position: float | None = None  # 0 is shut and 1 open, as asked for: the valve reports nothing
    target_flow: float | None = None
    words: str = "Not set yet"

    @property
    def settled(self) -> bool:
        return self.phase in ("set", "reached")


class Valve:
    def __init__(self, settings: ValveSettings, outputs: Outputs, context: Context) -> None:
        self.settings, self._outputs, self._context = settings, outputs, context
        self.state = ValveState()
        self._position: float | None = None
        self._loop: FlowLoop | None = None
        self._waiting_for = ""
        self._written = self._arrives = self._seen = -math.inf
        self._confirmed = False

    def set_position(self, position: float) -> None:
        context = self._context
        with context.lock:
            self._check("Valve position", 0 <= position <= 1, "Use a position from 0 % (shut) to 100 %.")
            self._loop = None
            self._move(position)
            context.log("command", f"Set the valve to {position:.0%}.", command="valve", position=position)
            self._publish()

    def hold_flow(self, flow: float) -> None:
        context = self._context
        with context.lock:
            self._check("Hold flow", 0 <= flow < math.inf, "Use a flow of zero or more.")
            if flow == 0:  # a meter cannot tell shut from nearly shut
                self.set_position(0.0)
                return
            self._loop, self._waiting_for = FlowLoop(self.settings, flow), ""
            context.log("command", f"Hold the flow at {self._show(flow)}.", command="hold_flow", flow=flow)
            self._publish()

    def step(self, pumping: bool) -> None:
        if not self._outputs.in_contact:
            self._written, self._confirmed = -math.inf, False
            if self._loop:
                self._loop.interrupt()
        else:
            self._verify()
            if self._loop:
                self._regulate(self._loop, pumping)
        self._publish()

    def _check(self, command: str, valid: bool, cure: str) -> None:
        if not valid:
            refuse(self._context.log, command, cure)
        if not self._outputs.in_contact:
            reason = f"{self.settings.outputs}, which drives the valve, is out of contact. Check its cable."
            refuse(self._context.log, command, reason)

    def _show(self, flow: float) -> str:
        return units.show(flow, self._context.units[self.settings.flow_channel], 3)

    def _read_back(self) -> float | None:
        settings = self.settings
        volts = self._outputs.read_back(settings.output)
        return None if volts is None else (volts - settings.shut) / (settings.open - settings.shut)

    def _move(self, position: float) -> None:
        settings, now = self.settings, self._context.clock.now()
        stroke = 1.0 if self._position is None else abs(position - self._position)
        still_to_go = max(self._arrives - now, 0.0)
        self._arrives = now + min(still_to_go + stroke * settings.travel_time, settings.travel_time)
        self._position, self._written, self._confirmed = position, now, False
        self._outputs.set_voltage(settings.output, settings.shut + position * (settings.open - settings.shut))

    def _verify(self) -> None:
        """Writes the position again if it was dropped, or lost in a power dip."""
        clock, position, settings = self._context.clock, self._position, self.settings
        if position is None:
            return
        found, reconnected = self._read_back(), self._written == -math.inf
        slack = _READ_BACK_VOLTS / abs(settings.open - settings.shut)
        if found is not None and abs(found - position) <= slack and not reconnected:
            if not self._confirmed and self._loop is None:
                self._context.log("command", "Confirmed: the valve's output is set.", confirmed="valve")
            self._confirmed = True
        elif clock.now() - self._written > clock.patience(2):
            if reconnected or self._confirmed:
                self._context.log("command", f"Restore the valve to {position:.0%}.", position=position)
            self._position = None  # it may be anywhere
            self._move(position)
            if self._loop:
                self._loop.interrupt()
                self._seen = self._arrives

    def _regulate(self, loop: FlowLoop, pumping: bool) -> None:
        context, channel = self._context, self.settings.flow_channel
        reading = context.read(channel)
        usable = reading.good and math.isfinite(reading.value)
        self._waiting_for = "the pump" if not pumping else "" if usable else "a good flow reading"
        if self._waiting_for:
            loop.interrupt()
        elif self._position is None:
            found = self._read_back()
            self._move(0.5 if found is None else min(max(found, 0.0), 1.0))
            self._seen = self._arrives
        elif reading.time > self._seen:
            self._seen = reading.time
            flows = context.recent(channel, _SMOOTHING).value
            flows = flows[np.isfinite(flows)]
            flow = float(flows.mean()) if flows.size else reading.value
            before = loop.progress
            position = loop.update(reading.time, flow, self._position)
            if position != self._position:
                self._move(position)
            if loop.progress == "reached" != before:
                context.log("command", f"Confirmed: the flow is {self._show(flow)}.", confirmed="flow")

    def _describe(self) -> tuple[Phase, str]:
        loop, position = self._loop, self._position
        if not self._outputs.in_contact:
            return "no contact", f"No contact with {self.settings.outputs}"
        if loop is None:
            if position is None:
                return "untouched", ValveState.words
            if self._confirmed and self._context.clock.now() >= self._arrives:
                return "set", f"{position:.0%} open"
            return "moving", f"Moving to {position:.0%} open"
        flow = self._show(loop.target)
        if self._waiting_for:
            return "waiting", f"Held still, waiting for {self._waiting_for}"
        if loop.progress == "unreachable":
            return (
                "unreachable",
                f"{flow} cannot be reached: the valve is fully {'open' if position else 'shut'}",
            )
        return loop.progress, f"{'Holding' if loop.progress == 'reached' else 'Finding'} {flow}"

    def _publish(self) -> None:
        phase, words = self._describe()
        self.state = ValveState(phase, self._position, self._loop.target if self._loop else None, words)
        if phase == "unreachable":
            self._context.annunciator.show("valve:unreachable", f"{words}.", "warning")
        else:
            self._context.annunciator.clear("valve:unreachable")
