"""A pump rig's real engine, fed by hand."""

import subprocess
import sys
import time

import numpy as np

from daq.system import folders
from tests.support.offline import FIRST_POINT, Offline

LEVELS = FIRST_POINT | {
    "dp_low": 3.0, "dp_high": 3.0, "flow_digital": 28.7, "flow_65": 0.0,
    "suction_temperature": 30.0, "discharge_temperature": 33.0,
}  # fmt: skip
SPARE = [f"spare_{number}" for number in range(5)]  # to make sixteen


def judge(what, value, limit, *, at_least=False, unit=""):
    met = value >= limit if at_least else value <= limit
    target = f"{'at least' if at_least else 'at most'} {limit:g}"
    print(f"{what}: {value:.3g}{unit} ({target}: {'met' if met else 'MISSED'})", flush=True)


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def python(*arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], check=True, capture_output=True, text=True
    ).stdout


def sixteen_channel_rig():
    def add_spares(file):
        for number, name in enumerate(SPARE):
            file["channels"][name] = dict(file["channels"]["discharge_pressure"]) | {"input": 111 + number}

    return Offline(folders.folder("rig"), add_spares, fluid="water")


def sweeps(first, count, rate, dwell, random):
    """Noisy readings of each channel at its own moment, with the valve stepping every `dwell` seconds."""
    time = (first + np.arange(count)) / rate
    opening = 1 - 0.07 * (time // dwell % 12)
    levels = LEVELS | dict.fromkeys(SPARE, 200.0)
    for index, (name, level) in enumerate(levels.items()):
        moves = opening if name in ("flow", "flow_digital", "torque") else 1.0
        yield name, time + index / rate / len(levels), level * moves * (1 + random.normal(0, 0.001, count))


def step(rig, until):
    """One turn of each of the session's threads, ending with a commit that is synced to the disk."""
    rig.clock.time = until
    rig.acquisition.step()
    rig.session.control.step()
    rig.session.tester.step()
    rig.session.storage.step()
