"""The real engine process on a pump rig of sixteen channels, whose instrument is made up: no simulator could
keep up with it. Run as a module, this is that engine."""

import sys

import numpy as np
import tomlkit

from daq.model import units
from daq.model.samples import Block
from daq.rig.model import parse_rig
from daq.rig.templates import template
from daq.sources.base import InstrumentSettings, Source
from daq.system import folders

LEVELS = {
    "speed": 1203.4, "flow": 28.7, "suction_pressure": -12.189, "discharge_pressure": 85.522, "torque": 42.7,
    "dp_low": 3.0, "dp_high": 3.0, "flow_digital": 28.7, "flow_65": 0.0,
    "suction_temperature": 30.0, "discharge_temperature": 33.0,
} | {f"spare_{number}": 200.0 for number in range(5)}  # fmt: skip
MOVED = ("flow", "flow_digital", "torque")  # by the valve
DWELL = 120  # s a point
NOISE = np.random.default_rng(0).normal(1, 0.001, 1 << 19)


def sixteen_channels(rate, speed):
    """Rows come at `rate` on a clock that runs at `speed`. Above 100 Hz they count as a digitiser's."""
    file = tomlkit.parse(template("pump")).unwrap()
    file["rig"] |= {"simulated": True, "clock_speed": speed}
    file["instruments"] = {"source": {"type": "t7" if rate > 100 else "slow", "rate": f"{rate} Hz"}}
    file["control"]["drive"] = "hand"
    del file["valve"]
    for number, (name, level) in enumerate(LEVELS.items()):
        channel = file["channels"].get(name, file["channels"]["discharge_pressure"])
        signal = units.to_si(level, channel["unit"])
        if "signal" in channel:
            ends = [[float(each.split()[0]) for each in channel[key]] for key in ("range", "signal")]
            signal = float(np.interp(level, *ends))
        measure = {"signal": signal, "place": number, "volts": "signal" in channel}
        file["channels"][name] = channel | {"instrument": "source", "input": name, "measure": measure}
    return parse_rig(tomlkit.dumps(file), folders.home() / "rig.toml")


def launched(rig, out, **options):
    from daq.launcher import launch

    launch.ENGINE = "benchmarks.speed.made_up"
    return launch.launch(rig, out, {"density": 998.0, "fluid": "water"}, **options)


class MadeUpSettings(InstrumentSettings):
    rate: str

    @property
    def line(self):
        return "nowhere"

    def raw_unit(self, wanted):
        return "V" if wanted.options["volts"] else wanted.unit


class MadeUpSource(Source):
    """Each channel is read at its own moment. Rows are due by the clock, however busy the engine is."""

    def connect(self):
        self.rate = float(self.instruments["source"].rate.split()[0])
        self.sent = int(self.clock.now() * self.rate)
        self.report_online("source", "made up")

    def poll(self):
        due = min(int(self.clock.now() * self.rate), self.sent + len(NOISE) // 2)
        time, sound = np.arange(self.sent, due) / self.rate, np.zeros(due - self.sent, np.uint8)
        opening = 1 - 0.03 * (np.floor(time / DWELL).astype(int) % 12)
        for name, wanted in self.inputs.items():
            place, first = wanted.options["place"], (self.sent + 9973 * wanted.options["place"]) % (1 << 18)
            raw = wanted.options["signal"] * NOISE[first : first + len(time)]
            if name in MOVED:
                raw *= opening
            self.deliver(name, Block(time + place / len(LEVELS) / self.rate, raw, sound))
        self.sent = due
        return 0.02

    def disconnect(self):
        pass

    def interval(self, channel):
        return 1 / self.rate

    def check(self):
        return []


if __name__ == "__main__":
    from daq.engine.__main__ import main
    from daq.sources.wiring import INSTRUMENT_TYPES

    INSTRUMENT_TYPES["t7"] = INSTRUMENT_TYPES["slow"] = (MadeUpSettings, MadeUpSource)
    main(sys.argv[1])
