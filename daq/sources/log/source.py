"""A saved log, played through the live path as if it were an instrument."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.samples import Block
from daq.sources.base import CheckResult, Input, InstrumentSettings, Sink, Source
from daq.sources.log.rig import FASTEST, readings_of
from drivers.errors import InstrumentError

_POLL = 0.05  # real seconds
_MOST_AT_ONCE = int(2 * FASTEST * _POLL)


def _usual_interval(times: Floats) -> float:
    """Twice the step in which most of the time passes, however many readings a fast stretch has."""
    steps = np.sort(np.diff(times))
    if not steps.any():
        return 1.0
    elapsed = np.cumsum(np.minimum(steps, 100 * np.median(steps[steps > 0])))
    return 2 * float(steps[elapsed.searchsorted(elapsed[-1] / 2)])


class LogSettings(InstrumentSettings):
    file: str
    columns: tuple[str, ...] = ()  # as --column takes them

    @property
    def line(self) -> str:
        return self.file

    def raw_unit(self, wanted: Input) -> str:
        return wanted.unit


class LogSource(Source[LogSettings]):
    def __init__(
        self, instruments: Mapping[str, LogSettings], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        super().__init__(instruments, inputs, clock, sink)
        self.finished = False
        self._blocks: dict[str, Block] = {}
        self._played = -np.inf
        self._end = 0.0
        self._intervals: dict[str, float] = {}

    @property
    def delivered_through(self) -> float:
        return self._played

    def _read(self) -> str:
        from daq.tables import read_log

        settings = next(iter(self.instruments.values()))
        try:
            table = read_log(Path(settings.file), list(settings.columns))
            self._blocks = {
                name: readings_of(table, each.input, each.unit) for name, each in self.inputs.items()
            }
        except InputError as error:
            raise InstrumentError(str(error)) from None
        times = {name: block.time for name, block in self._blocks.items()}
        self._intervals = {name: _usual_interval(each) for name, each in times.items()}
        self._end = max((each[-1] for each in times.values() if len(each)), default=0.0)
        return f"{Path(settings.file).name}, {max(map(len, times.values()))} rows"

    def connect(self) -> None:
        identity = self._read()
        for name in self.instruments:
            self.report_online(name, identity)

    def poll(self) -> float:
        due = self.clock.now()
        for block in self._blocks.values():  # time runs on while a long file is being read
            if (beyond := block.time.searchsorted(self._played, "right") + _MOST_AT_ONCE) < len(block.time):
                due = min(due, float(block.time[beyond]))
        for channel, block in self._blocks.items():
            new = slice(*block.time.searchsorted([self._played, due], "right"))
            self.deliver(channel, Block(block.time[new], block.raw[new], block.quality[new]))
        self._played = due
        if due >= self._end and not self.finished:
            self.sink.log("session", "The log has ended")
            self.finished = True
        return _POLL

    def disconnect(self) -> None:
        """The file is closed as soon as it is read."""

    def interval(self, channel: str) -> float:
        return self._intervals.get(channel, 10.0)

    def check(self) -> list[CheckResult]:
        try:
            return [CheckResult(name, True, self._read()) for name in self.instruments]
        except InstrumentError as error:
            return [CheckResult(name, False, str(error)) for name in self.instruments]
