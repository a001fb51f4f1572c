"""Fast mode against what the simulated 34970A and its line allow. Exits 1 below 90 %, or on any loss.

Usage: python benchmarks/fast_mode.py [SPEED]
"""

import sys
import time
from typing import Any

import numpy as np

from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.sources.base import Input
from daq.sources.dau.source import DauSettings, DauSource
from simulators.dau import Dau34970A
from simulators.server import Server

BAUD = 57600
READINGS = 52_000  # more than the unit's memory holds
ALLOWED = min(1 / 2.93e-3, BAUD / 10 / 33)  # the meter at its quickest; 33 bytes a stamped reading
LEVELS = 97  # each reading is given the next of these levels, so one lost or repeated shows


class Collector:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.blocks: list[Block] = []
        self.arrivals: list[float] = []
        self.count = self.gaps = 0

    def readings(self, channel: str, block: Block) -> None:
        if channel == "pressure":
            self.blocks.append(block)
            self.arrivals.append(self.clock.now())
            self.count += len(block.time)

    def gap(self, channel: str, quality: Quality = Quality.GAP) -> None:
        self.gaps += channel == "pressure" and quality != Quality.PAUSED  # which marks a change of mode

    def log(self, kind: str, text: str, **data: Any) -> None:
        print(text)


def main(speed: float) -> bool:
    measured: list[float] = []

    def staircase(now: float) -> float:
        measured.append(now)
        return len(measured) % LEVELS / 10

    dau = Dau34970A({101: staircase}, baud=BAUD)
    server, clock = Server([dau], speed), Clock(speed)
    sink = Collector(clock)
    settings = DauSettings(resource=f"TCPIP::127.0.0.1::{server.listen(dau)}::SOCKET", baud=BAUD)
    inputs = {"pressure": Input("dau", "101", {}, "V"), "flow": Input("dau", "102", {}, "V")}
    source = DauSource({"dau": settings}, inputs, clock, sink)
    source.scan_only("pressure")
    with server:
        source.start()
        deadline = clock.now() + 2 * READINGS / ALLOWED
        while sink.count < READINGS and clock.now() < deadline:
            time.sleep(0.1)
        source.close()

    levels = np.round(np.concatenate([block.raw for block in sink.blocks]) * 10)
    whole = np.array_equal(levels, np.arange(1, len(measured) + 1) % LEVELS) and not sink.gaps
    rate = sink.count / (sink.arrivals[-1] - sink.blocks[0].time[0])
    print(f"delivered {rate:.1f} of {ALLOWED:.1f} readings/s: {rate / ALLOWED:.1%}")
    print(f"{sink.count} of {len(measured)} readings, {'each once and in order' if whole else 'NOT WHOLE'}")
    return whole and sink.count >= READINGS and rate >= 0.9 * ALLOWED


if __name__ == "__main__":
    sys.exit(not main(float(sys.argv[1]) if len(sys.argv) > 1 else 10))
