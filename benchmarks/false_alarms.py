"""Healthy rigs on a busy computer: python -m benchmarks.false_alarms [MINUTES] [CLOCK_SPEED] [BUSY]

For an hour by the wall, `record` runs the shipped plans on the pump, hose and cavity rigs, and the simulated
operator runs the pipe loop and the BBTV, one rig after another through a real engine. BUSY processes, one a
core unless given, spin meanwhile. Exits 1 if a guard or a lost signal stops a pump, or a sensor is accused.
"""

import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from cli import simulated
from daq import open_archive

PLANS = {"pump": "pump-test", "hose": "hose-programme", "cavity": "cavity-programme", "pipe": "", "bbtv": ""}
FALSE = ("was silent", "has gone", "has died", "cannot be watched", "cannot be true", "contact")


def one_test(rig: str, seed: int, speed: int, seconds: float, out: Path) -> None:
    program = [sys.executable, "-m", "cli"]
    if not PLANS[rig]:
        command = ["demo", rig, "--headless", "--speed", str(speed), "--out", str(out)]
        subprocess.run([*program, *command], capture_output=True)
        return
    with simulated.simulation(rig, speed=speed, seed=seed) as running:
        (path := out.with_suffix(".toml")).write_text(simulated.rig_text(running), encoding="utf-8")
        options = ["--plan", PLANS[rig], "--allow-pump-start", "--density", running.fluid.density]
        command = ["record", path, "--out", out, "--duration", seconds * speed, *options]
        subprocess.run([*program, *map(str, command)], capture_output=True)


def on_one_rig(rig: str, speed: int, seconds: float, home: Path) -> list[str]:
    counts, found, deadline = Counter[str](), [], time.monotonic() + seconds
    for seed in itertools.count():
        if (left := deadline - time.monotonic()) < 5:
            break
        one_test(rig, seed, speed, left, out := home / f"{rig}-{seed}.h5")
        with open_archive(out) as archive:
            points = archive.points(rejected=True)
            words = [each.text for each in archive.events if any(part in each.text for part in FALSE)]
            words += [each.rejected for each in points if "Check th" in each.rejected]
            accepted = sum(each.accepted for each in points)
            counts.update(tests=1, minutes=round(archive.now() / 60), points=len(points), accepted=accepted)
        found += [f"{out.stem}: {each}" for each in words]
    print(f"{rig}: {dict(counts)}", *found, sep="\n  ", flush=True)
    return found


def main(minutes: int = 60, speed: int = 3, busy: int = os.cpu_count() or 2) -> int:
    spinning = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(busy)]
    try:
        with tempfile.TemporaryDirectory() as home:
            os.environ["SLURRYDAQ_HOME"] = home
            found = [on_one_rig(rig, speed, 60 * minutes / len(PLANS), Path(home)) for rig in PLANS]
    finally:
        for each in spinning:
            each.kill()
    print(f"{sum(map(len, found))} false stops and accusations")
    return int(any(found))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
