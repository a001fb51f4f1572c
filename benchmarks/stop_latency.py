"""How long Stop takes to reach the wire, with and without a dead flowmeter on the drive's bus.

Real time, default settings, RTU at 19200 baud over loopback. A trial starts the drive, waits a random
time, calls `stop`, and ends when the simulated drive has the stop word. Exits 1 if any takes over 0.5 s.
"""

import random
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

from daq.model.clock import Clock
from daq.sources.modbus.source import DriveSettings, FlowmeterSettings, ModbusSource
from simulators.modbus import Ifc300, ModbusLine, make_drive
from simulators.motor import Motor
from simulators.server import Server

LIMIT = 0.5
TRIALS = 60


class NoSink:
    def readings(self, *_: Any, **__: Any) -> None:
        """Only the drive is watched here."""

    gap = log = readings


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + 10
    while not condition():
        if time.monotonic() > deadline:
            sys.exit("The simulated drive did not obey within 10 s.")
        time.sleep(0.002)


def latencies(dead_meter: bool) -> list[float]:
    motor, meter = Motor(rated_speed=50.0, rated_power=45e3), Ifc300(lambda now: 0.01, 0.08)
    drive = make_drive("eaton-dg1", motor)
    meter.set_fault("dead", dead_meter)
    line = ModbusLine({1: meter, 2: drive})
    moments, found = random.Random(1), []
    with Server([motor, meter, drive, line]) as server:
        shared = {"port": f"socket://127.0.0.1:{server.listen(line)}"}
        table = shared | {"address": 2, "profile": "eaton-dg1", "full_speed": "3000 rpm"}
        source = ModbusSource(
            {"meter": FlowmeterSettings.model_validate(shared), "drive": DriveSettings.model_validate(table)},
            {},
            Clock(),
            NoSink(),
        )
        link = source.drive("drive")
        source.start()
        wait_for(lambda: link.status)
        for _ in range(TRIALS):
            link.start(10.0)
            wait_for(lambda: drive.driving)
            time.sleep(moments.uniform(0, 0.8))
            asked = time.monotonic()
            link.stop()
            wait_for(lambda: not drive.driving)
            found.append(time.monotonic() - asked)
        source.close()
    return found


def main() -> int:
    healthy, dead = latencies(dead_meter=False), latencies(dead_meter=True)
    for name, found in (("healthy bus", healthy), ("dead meter", dead)):
        median, worst = statistics.median(found) * 1000, max(found) * 1000
        print(f"{name:12} median {median:4.0f} ms, worst of {TRIALS} {worst:4.0f} ms")
    print(
        f"worst with a dead meter: {max(dead) / max(healthy):.1f} times healthy, limit {LIMIT * 1000:.0f} ms"
    )
    return int(max(healthy + dead) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
