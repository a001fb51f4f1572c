"""A saved log, played through the live path as if it were an instrument."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from daq import units
from daq.clock import Clock
from daq.errors import InputError
from daq.samples import Block, Quality
from daq.sources.base import CheckResult, Input, InstrumentSettings, Sink, Source
from drivers.errors import InstrumentError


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
        self._times = np.empty(0)
        self._blocks: dict[str, Block] = {}
        self._played = 0
        self._interval = 10.0

    def _read(self) -> str:
        from daq.tables import read_table

        settings = next(iter(self.instruments.values()))
        try:
            table = read_table(Path(settings.file), list(settings.columns))
            self._times = table.times()
            for channel, wanted in self.inputs.items():
                values = table.numbers(wanted.input)
                if wanted.unit != "1" or table.unit(wanted.input) == "%":
                    values = units.to_si(values, table.unit(wanted.input) or "1")
                quality = np.where(np.isnan(values), Quality.GAP, Quality.GOOD)
                quality[table.overloads(wanted.input)] = Quality.OVERLOAD
                self._blocks[channel] = Block.of(self._times, values, quality)
        except InputError as error:
            raise InstrumentError(str(error)) from None
        self._interval = 2 * float(np.median(np.diff(self._times))) if len(self._times) > 1 else 1.0
        return f"{Path(settings.file).name}, {len(self._times)} rows"

    def connect(self) -> None:
        identity = self._read()
        for name in self.instruments:
            self.report_online(name, identity)

    def poll(self) -> float:
        due = int(self._times.searchsorted(self.clock.now(), "right"))
        new = slice(self._played, due)
        for channel, block in self._blocks.items():
            self.deliver(channel, Block(block.time[new], block.raw[new], block.quality[new]))
        self._played = due
        if due == len(self._times) and not self.finished:
            self.sink.log("session", "The log has ended")
            self.finished = True
        return 0.05

    def disconnect(self) -> None:
        """The file is closed as soon as it is read."""

    def interval(self, channel: str) -> float:
        return self._interval

    def check(self) -> list[CheckResult]:
        try:
            return [CheckResult(name, True, self._read()) for name in self.instruments]
        except InstrumentError as error:
            return [CheckResult(name, False, str(error)) for name in self.instruments]
