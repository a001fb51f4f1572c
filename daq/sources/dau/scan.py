"""One scan of a 34970A, from its start until its memory is drained."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.sources.dau.settings import DauSettings
from daq.sources.dau.timeline import Timeline
from drivers.dau import rates
from drivers.dau.channels import Measurement
from drivers.dau.replies import Readings, ScanLostError
from drivers.dau.unit import Dau
from drivers.errors import BadReplyError

LONGEST_FETCH = 0.5  # real seconds on the wire, and so the longest that an output has to wait
BACKLOG_FETCHES = 10  # full replies in a row, after which it is judged whether the line keeps up
CLOCK_TOLERANCE = 0.25  # real seconds by which the time stamps may lag before they are stepped
SWEEPS_TIMED = 3  # in a row, which have to be slow for the scan to count as slow
ZERO_CELSIUS = 273.15


class Scan:
    """`gap` is told of a break in the readings, before the ones that follow it are returned."""

    def __init__(
        self,
        dau: Dau,
        settings: DauSettings,
        clock: Clock,
        measurements: Mapping[int, Measurement],
        period: float,
        gap: Callable[[str], None],
    ) -> None:
        self.measurements = measurements
        self.period = period
        self.running = False
        self.drained = True  # the last fetch left the memory empty
        self.overflowed = False
        self.falling_behind = False
        self._dau, self._clock, self._gap = dau, clock, gap
        self._order = sorted(measurements)
        self._reading_time = max(
            rates.reading_time(m, settings.line_frequency) for m in measurements.values()
        )
        transfer_time = clock.real(rates.transfer_time(settings.baud if dau.on_rs232 else None))
        self._most = min(5000, math.ceil(LONGEST_FETCH / transfer_time))
        self._last_channel = self._order[-1]
        self._last_stamps: dict[int, float] = {}
        self._bad_replies = 0
        self._lags: list[float] = []
        self._sweeps: list[float] = []  # when the last few began, by the unit's clock

    @property
    def real_period(self) -> float:
        """Longer than `period` if the unit cannot keep to its timer, which it never says itself."""
        shortest = float(np.diff(self._sweeps).min()) if len(self._sweeps) > SWEEPS_TIMED else 0.0
        return shortest if shortest > 1.05 * self.period + 0.001 else self.period

    def start(self) -> None:
        self._dau.configure(self.measurements, self.period)
        self._heard = self._clock.now()
        self._timeline = Timeline(self._heard, 1.2 * self._reading_time, CLOCK_TOLERANCE * self._clock.speed)
        self._dau.start()
        self.running = True

    def stop(self) -> None:
        self._dau.abort(self._clock.real(self._reading_time))
        self.running = self.drained = False

    def fetch(self) -> dict[int, Block]:
        """The next readings, in SI, by input."""
        asked = self._clock.now()
        try:
            readings = self._dau.fetch(self._most, LONGEST_FETCH)
        except BadReplyError as error:
            self._bad_replies += 1
            if self._bad_replies >= 5:
                raise ScanLostError(
                    f"{error}, again and again. Check the cable, or lower the baud rate."
                ) from None
            self._lost(str(error))
            self._last_stamps.clear()
            return {}
        arrived = self._clock.now()
        self.drained = len(readings.stamp) < self._most
        blocks = self._blocks(readings, arrived) if len(readings.stamp) else {}
        if self.drained:
            self._timeline.emptied(asked)
        if blocks:
            self._heard, self._bad_replies = arrived, 0
        elif self.running and self._clock.real(arrived - self._heard) > 0.5:
            self._heard = arrived
            if not self._dau.scanning():
                raise ScanLostError(
                    "its scan has stopped: the power failed, or someone used its front panel."
                )
        return blocks

    def _blocks(self, readings: Readings, arrived: float) -> dict[int, Block]:
        self._check_sequence(readings)
        times = self._timeline.place(readings.stamp, arrived)
        if step := self._timeline.stepped:
            self._gap(f"had time stamps {step:.2f} s behind; they step forward here, with no reading lost")
        self._watch_lag(arrived - times[-1])
        blocks = {}
        for channel in dict.fromkeys(readings.channel.tolist()):
            mine = readings.channel == channel
            raw = readings.value[mine] + (ZERO_CELSIUS if self.measurements[channel].is_temperature else 0)
            blocks[channel] = Block.of(
                times[mine], raw, np.where(np.isnan(raw), Quality.OVERLOAD, Quality.GOOD)
            )
            self._last_stamps[channel] = readings.stamp[mine][-1]
        begun = readings.stamp[readings.channel == self._order[0]][-SWEEPS_TIMED - 1 :]
        self._sweeps = [*self._sweeps, *begun.tolist()][-SWEEPS_TIMED - 1 :]
        self._last_channel = int(readings.channel[-1])
        return blocks

    def _check_sequence(self, readings: Readings) -> None:
        first = int(readings.channel[0])
        place = self._order.index(first) if first in self._order else 0
        if not np.array_equal(
            readings.channel, np.resize(np.roll(self._order, -place), len(readings.channel))
        ):
            raise ScanLostError("it sent readings of inputs other than those asked for. Check the cable.")
        in_turn = not self._last_stamps or self._order[place - 1] == self._last_channel
        # A late sweep is either overwritten readings or just a slow meter; only the unit knows which.
        late = readings.stamp[0] - self._last_stamps.get(first, math.inf) > 1.5 * self.real_period
        if not in_turn or late:
            if self._dau.overflowed():
                self.overflowed = True
                self._lost("its memory overflowed")
            elif not in_turn:
                self._lost("part of a sweep never came")

    def _lost(self, cause: str) -> None:
        self._gap(f"lost some readings: {cause}")

    def _watch_lag(self, lag: float) -> None:
        self._lags = [] if self.drained else [*self._lags[-BACKLOG_FETCHES:], lag]
        if len(self._lags) > BACKLOG_FETCHES and min(self._lags) > self._clock.patience(2):
            half = BACKLOG_FETCHES // 2
            self.falling_behind |= min(self._lags[half:]) > min(self._lags[:half])
