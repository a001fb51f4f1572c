"""A 34970A as a source: its scan, its fast mode and its outputs."""

import contextlib
import math
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future

from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.sources.base import CheckResult, Input, Sink, Source
from daq.sources.dau.outputs import OutputQueue
from daq.sources.dau.scan import LONGEST_FETCH, Scan
from daq.sources.dau.settings import DauSettings
from daq.sources.dau.survey import Survey
from drivers.dau import rates
from drivers.dau.channels import DACS, MULTIPLEXERS, OUTPUT_CARDS, PORTS, Measurement, check_output, misfit
from drivers.dau.unit import Dau
from drivers.errors import BadReplyError, InstrumentError
from drivers.visa import VisaPort

__all__ = ["DauSettings", "DauSource", "Survey"]

POLL = 0.05  # session seconds
SHORTEST_POLL = 0.015  # real seconds, as are those below
OUTPUT_CHECK = 1.0
CHECK_TIME, CHECK_TIMEOUT = 8.0, 2.0
CLOSING_TIME = 3.0
ESTIMATE_MARGIN = 1.5  # within this of its interval, a sweep is called slow only once it has been timed


class DauSource(Source[DauSettings]):
    """Also a `links.Outputs`."""

    def __init__(
        self, instruments: Mapping[str, DauSettings], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        super().__init__(instruments, inputs, clock, sink)
        if len(instruments) != 1:
            raise ValueError(f"{' and '.join(instruments)} name the same port. Give each 34970A its own.")
        ((self.name, self.settings),) = instruments.items()
        self.fast_channel: str | None = None
        self._fast_wanted: str | None = None
        self._full_scan: dict[int, Measurement] = {}
        for wanted in inputs.values():
            measurement = self.settings.measurement(wanted)
            if self._full_scan.setdefault(int(wanted.input), measurement) != measurement:
                raise ValueError(f"Two channels measure input {wanted.input} differently. Make them agree.")
        self._dau = self._driver(self.settings.timeout, self._warn)
        self._outputs = OutputQueue(self._warn)
        self._watched: set[int] = set()
        self._identity = ""
        self._cards: dict[int, str] = {}
        self._relay_cycles: dict[int, int] = {}
        self._meter_relay_cycles: list[int] = []
        self._scan: Scan | None = None
        self._told_slow: dict[str | None, float] = {}  # the period last reported, by fast channel
        self._slowed = 1.0  # above 1 once the line has proved slower than its settings say
        self._overloaded: set[str] = set()
        self._next_output_check = 0.0
        self._passed_on = math.inf

    def scan_only(self, channel: str | None) -> None:
        """Scan one channel alone as fast as can be, or with None all of them again."""
        if channel is not None and channel not in self.inputs:
            raise ValueError(
                f"'{channel}' is not read by {self.name}. Choose from: {', '.join(self.inputs)}."
            )
        self._fast_wanted = channel
        self.wake()

    @property
    def period(self) -> float:
        """Seconds from one reading of a scanned channel to its next, in the mode in force."""
        return max(self._plan(self.fast_channel)[1], scan.real_period if (scan := self._scan) else 0.0)

    def interval(self, channel: str) -> float:
        if channel == self.fast_channel:
            return self.period + LONGEST_FETCH
        return max(self._plan(None)[1], self._best(self._full_scan).period, self.period) + POLL

    @property
    def delivered_through(self) -> float:
        return self._passed_on  # later readings may be waiting in the unit's memory

    def has_output(self, channel: int) -> bool | None:
        """None until the unit has named its cards."""
        dacs = OUTPUT_CARDS.get(self._cards.get(channel // 100, ""))
        return bool(dacs and channel % 100 in (*PORTS, *dacs)) if self._cards else None

    def survey(self) -> Future[Survey]:
        return self.submit(self._survey)

    @property
    def in_contact(self) -> bool:
        return self._outputs.in_contact

    def watch(self, channel: int) -> None:
        self._watched.add(channel)

    def set_voltage(self, channel: int, volts: float) -> None:
        check_output(channel, volts, DACS)
        self._outputs.put(channel, volts)
        self.wake()

    def set_byte(self, channel: int, byte: int) -> None:
        check_output(channel, byte, PORTS)
        self._outputs.put(channel, byte)
        self.wake()

    def read_back(self, channel: int) -> float | None:
        return self._outputs.read_back(channel)

    def connect(self) -> None:
        self._take_over()
        dacs = [slot * 100 + dac for slot in self._cards for dac in DACS]
        outputs = filter(self.has_output, (*self._watched, *dacs))
        found = {channel: self._dau.output(channel) for channel in outputs}
        if self._full_scan:
            self._start_scan()
        self._outputs.contact_made(found)
        best, wanted = self._best(self._full_scan), self.settings.interval
        if not self._told_slow and (self._plan(None)[1] > wanted or best.period > ESTIMATE_MARGIN * wanted):
            self._told_slow[None] = best.period
            self._warn(
                f"sweeps about every {best.period:g} s, not every {wanted:g} s: "
                f"the {best.limit} allows no more"
            )
        self.report_online(self.name, self._identity)

    def poll(self) -> float:
        began = time.monotonic()
        self._outputs.send(self._dau, self._sweep_time())
        if began >= self._next_output_check:
            self._next_output_check = began + OUTPUT_CHECK
            self._outputs.confirm_oldest(self._dau, self._sweep_time())
            self._dau.report_errors()  # any answer also shows that the unit is still there
        if scan := self._scan:
            # The overflow flag stays up until a new scan, and would hide a second overflow.
            renew = scan.falling_behind or (scan.overflowed and scan.drained)
            if scan.running and (renew or self._fast_wanted != self.fast_channel):
                scan.stop()
            self._pass_on(scan.fetch())
            self._report_pace(scan)
            if not scan.drained:
                return 0.0
            if not scan.running:
                if scan.falling_behind:
                    self._slowed *= 1.2
                    self._gap("lost some readings: its line does not keep up, so it now scans more slowly")
                self._start_scan()
        return max(0.0, max(SHORTEST_POLL, self.clock.real(POLL)) - (time.monotonic() - began))

    def _report_pace(self, scan: Scan) -> None:
        if scan.real_period > max(scan.period, 1.2 * self._told_slow.get(self.fast_channel, 0.0)):
            self._told_slow[self.fast_channel] = scan.real_period
            self._warn(
                f"takes {scan.real_period:.3g} s for a sweep, not {scan.period:g} s. No reading is lost. "
                "Lengthen its interval, or lower its nplc"
            )

    def disconnect(self) -> None:
        if self.closing and self.in_contact:
            with contextlib.suppress(InstrumentError):
                self._outputs.send(self._dau, self._sweep_time())  # the last one may be a pump's stop
                if scan := self._scan:
                    scan.stop()
                    deadline = time.monotonic() + CLOSING_TIME
                    while not scan.drained and time.monotonic() < deadline:
                        self._pass_on(scan.fetch())
                self._dau.release()
        self._outputs.contact_lost()
        self._scan, self._passed_on = None, math.inf
        self._dau.port.close()

    def report_offline(self, name: str, cause: str) -> None:
        self._outputs.contact_lost()
        super().report_offline(name, cause)

    def check(self) -> list[CheckResult]:
        deadline = time.monotonic() + CHECK_TIME
        notices: list[str] = []
        self._dau = self._driver(min(self.settings.timeout, CHECK_TIMEOUT), notices.append)
        try:
            self._take_over()
            read = self._sweep_once(deadline) if self._full_scan else {}
            self._dau.release()
        except InstrumentError as error:
            return [CheckResult(self.name, False, str(error))]
        finally:
            self.disconnect()
        blocks = {name: read[self._input(name)] for name in self.inputs if self._input(name) in read}
        for name, block in blocks.items():
            self.deliver(name, block)
        problems = [self._overload(name) for name, block in blocks.items() if block.quality.any()]
        notes = ["The sweep is too long to read every input here."] if len(blocks) < len(self.inputs) else []
        notes += [f"It {each}." for each in notices]
        return [CheckResult(self.name, not problems, " ".join([*problems, *notes, str(self._survey())]))]

    def _sweep_once(self, deadline: float) -> dict[int, Block]:
        scan = Scan(self._dau, self.settings, self.clock, *self._plan(None), gap=self._warn)
        scan.start()
        read: dict[int, Block] = {}
        while len(read) < len(self._full_scan) and time.monotonic() < deadline:
            time.sleep(SHORTEST_POLL)
            read |= scan.fetch()
        self._dau.abort()
        return read

    def _driver(self, timeout: float, notice: Callable[[str], None]) -> Dau:
        given = self.settings
        port = VisaPort(
            given.resource,
            baud=given.baud,
            flow_control=given.flow_control,
            timeout=timeout,
            library=given.visa_library,
            tap=self.tap,
        )
        return Dau(port, notice)

    def _take_over(self) -> None:
        self._dau.port.open()
        self._identity = self._dau.take_over()
        self._cards = self._dau.cards()
        if problem := misfit(self._full_scan, self._cards):
            raise InstrumentError(f"{problem}. Correct the rig file, or move the card.")
        if self._full_scan:
            if not self._dau.has_meter():
                raise InstrumentError("its multimeter is missing or switched off. Enable it under Advanced.")
            relays = [n for n in self._full_scan if MULTIPLEXERS[self._cards[n // 100]].has_relays]
            with contextlib.suppress(BadReplyError):  # no reason not to record
                self._relay_cycles = self._dau.relay_cycles(relays) if relays else {}
                self._meter_relay_cycles = self._dau.meter_relay_cycles()

    @property
    def _baud(self) -> int | None:
        return self.settings.baud if self._dau.on_rs232 else None

    def _input(self, channel: str) -> int:
        return int(self.inputs[channel].input)

    def _best(self, scan: Mapping[int, Measurement]) -> rates.Pace:
        return rates.best_pace(scan, self._cards, self._baud, self.settings.line_frequency)

    def _alone(self, number: int, measurement: Measurement) -> dict[int, Measurement]:
        return {number: rates.quickest(measurement, self._baud, self.settings.line_frequency)}

    def _plan(self, fast: str | None) -> tuple[dict[int, Measurement], float]:
        scan = self._alone(self._input(fast), self._full_scan[self._input(fast)]) if fast else self._full_scan
        best, interval = round(self._best(scan).period * self._slowed, 3), self.settings.interval
        if not fast and self._slowed == 1 and interval >= rates.line_time(len(scan), self._baud):
            return scan, interval  # the meter's time is only an estimate, and a timer too short does no harm
        return scan, best if fast else max(best, interval)

    def _sweep_time(self) -> float:
        return self.clock.real(self._best(self._scan.measurements).period) if self._scan else 0.0

    def _scanned(self) -> list[str]:
        return [self.fast_channel] if self.fast_channel else list(self.inputs)

    def _start_scan(self) -> None:
        fast = self._fast_wanted
        self._scan = Scan(self._dau, self.settings, self.clock, *self._plan(fast), gap=self._gap)
        for name in self.inputs:
            if fast not in (None, name) or fast != self.fast_channel:  # a change stops every input a moment
                self.sink.gap(name, Quality.PAUSED)
        self._passed_on = self.clock.now()
        self._scan.start()
        if fast != self.fast_channel:
            mode = (
                f"{fast} alone, {1 / self._scan.period:.0f} times a second" if fast else "all channels again"
            )
            self.sink.log("instrument", f"{self.name} scans {mode}", instrument=self.name, fast_channel=fast)
        self.fast_channel = fast

    def _pass_on(self, blocks: dict[int, Block]) -> None:
        if self._scan and len(self._scan.measurements) > 1:
            for number in blocks.keys() & self._relay_cycles.keys():
                self._relay_cycles[number] += len(blocks[number].time)
        for name in self._scanned():
            if block := blocks.get(self._input(name)):
                if not block.quality.any():
                    self._overloaded.discard(name)
                elif name not in self._overloaded:
                    self._overloaded.add(name)
                    self.sink.log("warning", self._overload(name), instrument=self.name, channel=name)
                self.deliver(name, block)
        self._passed_on = max([self._passed_on, *(float(block.time[-1]) for block in blocks.values())])

    def _overload(self, channel: str) -> str:
        measurement = self._full_scan[self._input(channel)]
        cause = f"an open {measurement.function}" if measurement.is_temperature else "an overload"
        cure = "its wires" if measurement.is_temperature else "its wires and its range"
        return f"{channel} (input {self._input(channel)}) shows {cause}. Check {cure}."

    def _gap(self, what: str) -> None:
        self.health[self.name].errors += 1
        self._warn(what)
        for name in self._scanned():
            self.sink.gap(name)

    def _warn(self, text: str) -> None:
        self.sink.log("warning", f"{self.name} {text}", instrument=self.name)

    def _survey(self) -> Survey:
        return Survey(
            identity=self._identity,
            cards={slot * 100: model for slot, model in self._cards.items()},
            best=self._best(self._full_scan),
            period=self._plan(None)[1],
            fast_rate=1 / self._best(self._alone(101, Measurement())).period,
            relay_cycles=dict(self._relay_cycles),
            meter_relay_cycles=max(self._meter_relay_cycles, default=None),
            meter_changes=len(rates.meter_changes(self._full_scan)),
        )
