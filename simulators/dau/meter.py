"""The plug-in cards and the internal multimeter: what a reading takes, and what it gives."""

import math
import random
from dataclasses import dataclass
from typing import NamedTuple

OVERLOAD = 9.9e37
TERMINAL_TEMPERATURE = 23.0  # °C
NPLC_STEPS = (0.02, 0.2, 1.0, 2.0, 10.0, 20.0, 100.0, 200.0)
RESOLUTIONS = dict(zip(NPLC_STEPS, (1e-4, 1e-5, 3e-6, 2.2e-6, 1e-6, 8e-7, 3e-7, 2.2e-7), strict=True))
RANGES = {"VOLT": (0.1, 1.0, 10.0, 100.0, 300.0), "CURR": (0.01, 0.1, 1.0)}
# Seconds a reading as timed on a real unit at 60 Hz, by NPLC: (without, with) autozero.
TIMED = {0.02: (2.93e-3, 3.98e-3), 0.2: (5.71e-3, 9.3e-3), 1: (19.45e-3, 36.35e-3), 2: (34.79e-3, 65.47e-3)}


class Card(NamedTuple):
    inputs: range
    current_inputs: range = range(0)
    pair_offset: int = 0  # from a 4-wire channel to its sense channel
    switching: float = 0.0  # seconds to change channel
    dacs: range = range(0)


CARDS = {
    "34901A": Card(range(1, 21), range(21, 23), 10, 0.0137),
    "34902A": Card(range(1, 17), pair_offset=8, switching=0.0011),
    "34908A": Card(range(1, 41), switching=0.0137),
    "34907A": Card(range(0), dacs=range(4, 6)),
    "DAQM900A": Card(range(1, 21), pair_offset=10, switching=0.0005),
    "DAQM901A": Card(range(1, 21), range(21, 23), 10, 0.0105),
    "DAQM902A": Card(range(1, 17), pair_offset=8, switching=0.0011),
    "DAQM908A": Card(range(1, 41), switching=0.0105),
    "DAQM907A": Card(range(0), dacs=range(4, 8)),
}
OPEN_CHECK, RELAY_CHANGE = 0.012, 0.006  # s; the manual says that both cost time, but not how much


@dataclass
class Setup:
    """One channel's settings, as CONF leaves them."""

    function: str = "VOLT"
    range: float | None = None  # None for autorange
    nplc: float = 1.0
    autozero: bool = True
    delay: float | None = None  # None for automatic
    probe: str = ""
    probe_type: str = ""
    junction: str = "FIX"
    junction_temperature: float = 0.0
    open_check: bool = False
    resistance: float = 100.0
    temperature_unit: str = "C"
    gate: float = 0.1
    lowest: float = 20.0
    scaled: bool = False
    gain: float = 1.0

    @property
    def unit(self) -> str:
        return {"VOLT": "VDC", "CURR": "ADC", "FREQ": "HZ"}.get(self.function, self.temperature_unit)

    @property
    def relays(self) -> tuple[str, str, float | None]:
        """What the meter's three relays are set for."""
        return self.function, self.probe, self.range

    def duration(self, line_frequency: float) -> float:
        if self.function == "FREQ":
            return self.gate + (0.3 if self.delay is None else self.delay)
        autozero = self.autozero or self.probe == "FRTD"
        cycles = self.nplc * (2 if autozero else 1)
        overhead = TIMED[self.nplc][autozero] - cycles / 60 if self.nplc in TIMED else 0.003
        overhead += OPEN_CHECK * (self.open_check and self.probe == "TC")
        return cycles / line_frequency + overhead + (0.001 if self.delay is None else self.delay)

    def measure(self, signal: float, noise: random.Random, open_junction: bool) -> float:
        if not math.isfinite(signal):
            return OVERLOAD
        if self.function == "FREQ":
            value = signal * noise.gauss(1, 1e-5) if signal >= self.lowest else 0.0
        elif self.function == "TEMP":
            value = self._temperature(signal, noise, open_junction)
        else:
            value = self._electrical(signal, noise)
        return value * self.gain if self.scaled and abs(value) < OVERLOAD else value

    def _electrical(self, signal: float, noise: random.Random) -> float:
        for span in (self.range,) if self.range else RANGES[self.function]:
            if abs(signal) <= 1.2 * span:
                return noise.gauss(signal, span * RESOLUTIONS[min(self.nplc, 1.0)])
        return math.copysign(OVERLOAD, signal)

    def _temperature(self, celsius: float, noise: random.Random, open_junction: bool) -> float:
        if self.probe == "TC" and open_junction:
            return OVERLOAD if self.open_check else noise.uniform(-100, 900)
        if self.probe == "TC" and self.junction == "FIX":
            celsius += self.junction_temperature - TERMINAL_TEMPERATURE
        celsius = noise.gauss(celsius, 0.01)
        return {"C": celsius, "K": celsius + 273.15, "F": celsius * 1.8 + 32}[self.temperature_unit]
