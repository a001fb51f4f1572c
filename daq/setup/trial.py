"""Trying a rig's instruments with no recording. Nothing here starts a drive."""

import logging
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from typing import Any

from daq.control.station import Control
from daq.engine.acquisition import Acquisition
from daq.engine.assembly import channels_of, control_of
from daq.engine.worker import Worker
from daq.kinds.registry import derived_for, kinds_for
from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.rig.model import Rig
from daq.rig.scales import loop_of, misfit
from daq.sources.base import CheckResult, Source
from daq.sources.dau.source import DauSource
from daq.sources.hart.source import HartSource
from daq.sources.modbus.meter import ByOrder
from daq.sources.modbus.source import ModbusSource
from daq.sources.port_lock import claim
from daq.sources.wiring import Wiring

CHECK_WITHIN = 11.0  # real seconds


def _unlogged(*_: Any, **__: Any) -> None:
    """A trial has no archive. What matters shows in each instrument's health."""


class Trial:
    """Making one checks the instruments' and channels' settings, and opens no port. It is used once."""

    def __init__(self, rig: Rig) -> None:
        self.rig = rig
        self._clock = Clock(rig.rig.clock_speed)
        self.wiring = Wiring(rig)
        self.acquisition = Acquisition(rig, self.wiring.raw_units, [], self._clock, _unlogged)
        self.sources = self.wiring.sources(self._clock, self.acquisition)
        self.acquisition.interval = lambda name: self.sources[rig.channels[name].instrument].interval(name)
        self.read, self.raw_units = self.acquisition.read, self.wiring.raw_units
        self._open = ExitStack()

    def require_usable(self) -> None:
        """Raises InputError for whatever else in the rig file would keep a recording from starting."""
        self.control()

    def control(self) -> Control:
        channels = channels_of(self.wiring, derived_for(self.rig, kinds_for(self.rig)))
        return control_of(self.acquisition, self.sources, channels, _unlogged)

    def check(self, names: Collection[str] = ()) -> list[CheckResult]:
        """Identifies and reads the instruments on the ports of `names`, or on all, every port at once."""
        deadline = time.monotonic() + CHECK_WITHIN
        ports = {self.sources[name] for name in names or self.sources}
        found: dict[str, CheckResult] = {}
        # Daemons, so that a port that never returns cannot keep the program from ending.
        threads = [threading.Thread(target=_check, args=(port, found), daemon=True) for port in ports]
        with claim(self.rig, "checking"):
            for thread in threads:
                thread.start()
            for thread in threads:
                thread.join(max(deadline - time.monotonic(), 0.0))
        self.acquisition.step()
        return [
            self._with_wiring_faults(found.get(name) or CheckResult(name, False, _too_slow(settings.line)))
            for name, settings in self.wiring.instruments.items()
            if self.sources[name] in ports
        ]

    def _with_wiring_faults(self, result: CheckResult) -> CheckResult:
        """What an instrument cannot tell by itself, since only the rig file says what is wired to it."""
        name, source = result.name, self.sources[result.name]
        faults = [
            f"{channel} (input {wanted.input}) shows a fault of its 4-20 mA loop. Check its wires, supply "
            "and shunt."
            for channel, wanted in source.inputs.items()
            if wanted.instrument == name and self.acquisition.read(channel).quality == Quality.LOOP_FAULT
        ]
        faults += [
            f"{channel}: {cause}"
            for channel, each in self.rig.channels.items()
            if loop_of(each) == name and (cause := self._wrong_scale(channel))
        ]
        faults += [
            f"[{table}] uses output {output}, but slot {output // 100}00 has no 34907A. Correct the rig file."
            for table, unit, output in _outputs(self.rig)
            if unit == name and isinstance(source, DauSource) and source.has_output(output) is False
        ]
        return CheckResult(name, result.ok and not faults, " ".join([*faults, result.detail]))

    def start(self, purpose: str = "setting up", only: Collection[str] = ()) -> None:
        """Reads every instrument's channels, or `only` some, by their nominal scale until `close`."""
        self._open.enter_context(claim(self.rig, purpose, only))
        sources = {self.sources[name] for name in only or self.sources}
        for source in sources:
            source.start()
            self._open.callback(source.close)
        for source in sources:
            self._open.callback(source.ask_to_close)  # all at once, ahead of the waits
        engine = Worker("trial", self.acquisition.step, 0.1, _unlogged)
        engine.start()
        self._open.callback(engine.end)

    def close(self) -> None:
        self._open.close()

    def trouble(self, name: str) -> str:
        """Why a channel has no reading, or a wrong one, as far as its instruments tell."""
        channel = self.rig.channels[name]
        source = self.sources.get(channel.instrument)
        if source and (health := source.health[channel.instrument]).online is False:
            return f"Its instrument is offline: {health.detail}"
        if source and (problem := source.problem(name)):
            return problem[:1].upper() + problem[1:]
        return self._wrong_scale(name)

    def by_order(self, name: str) -> ByOrder | None:
        """What a channel would read under each byte order, if it comes from a register map."""
        source = self.sources.get(self.rig.channels[name].instrument)
        return source.by_order(name) if isinstance(source, ModbusSource) else None

    def _wrong_scale(self, name: str) -> str:
        channel = self.rig.channels[name]
        loop = self.sources.get(transmitter := loop_of(channel))
        known = loop.configuration(transmitter) if isinstance(loop, HartSource) else None
        cause = misfit(transmitter, known, channel) if known else ""
        return cause and f"The scale is wrong: {cause}."


def _outputs(rig: Rig) -> Iterator[tuple[str, str | None, int]]:
    """The table, instrument and number of each output in use."""
    if (pump := rig.control) and pump.drive == "analog":
        yield from (("control", pump.outputs, output) for output in (pump.speed_output, pump.run_output))
    if valve := rig.valve:
        yield "valve", valve.outputs, valve.output


def _check(source: Source[Any], found: dict[str, CheckResult]) -> None:
    try:
        results = source.check()
    except Exception as error:  # one port's surprise must not hide the others' results
        logging.getLogger(__name__).debug("Unexpected error in a check", exc_info=error)
        cause = f"its check failed with {error!r}. Check its port and its settings."
        results = [CheckResult(name, False, cause) for name in source.instruments]
    found.update({result.name: result for result in results})


def _too_slow(port: str) -> str:
    return f"{port} gave no answer in {CHECK_WITHIN:g} s. Check the port's name, the cable and the power."
