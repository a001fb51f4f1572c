"""Kills, or freezes, one of the two processes while the pump runs: python -m benchmarks.guards [TRIALS]

Trials go round the window, `record` and the engine of each; killed and frozen; and a Modbus and an analog
drive. The rigs run in real time with the default settings, and the Modbus drive has no watchdog, so only
the program can stop the pump. The blow falls up to 8 s after the start. A frozen launcher is woken later.
Exits 1 if a pump is driven 15 s after the blow, starts again, or if a reading reported as saved is missing.
"""

import itertools
import os
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from daq import open_archive
from daq.archive.recovery import recover
from tests.support.guards import GuardedRig, guarded_rig

LIMIT = 15.0  # s
DRIVES = ("eaton-dg1", "analog")
CASES = list(itertools.product(("run", "record"), ("launcher", "engine"), ("kill", "suspend")))
RIGS = 4  # at once


def trial(number: int, rig: GuardedRig) -> float:
    command, victim, blow = CASES[number % len(CASES)]
    launcher = rig.launch(command)
    with rig.script() as script:
        rig.start_pump(script, wait=False)
        time.sleep(random.Random(number).uniform(0, 8))
        assert rig.driven(), f"a false stop: {script.pump.stop_reason}"
        saved = script.status.saving.through
        struck = time.monotonic()
        getattr(launcher if victim == "launcher" else rig.engine, blow)()
        rig.await_stop()
        took = time.monotonic() - struck
        saved = max(saved, script.status.saving.through)
    if (victim, blow) == ("launcher", "suspend"):
        launcher.resume()
    assert rig.stays_stopped(5.0), "the pump started again"
    rig.cut_power()
    archive = open_archive(recover(rig.out).archive)
    for name in ("flow", "torque", "speed"):
        assert not saved or archive.samples(name).time[-1] >= saved, f"{name} ends before {saved} s"
    return took


def on_one_rig(index: int, trials: int, home: Path) -> list[tuple[str, float | str]]:
    drive, outcomes = DRIVES[index % len(DRIVES)], list[tuple[str, float | str]]()
    (folder := home / f"rig{index}").mkdir()
    with guarded_rig(folder, drive) as rig:
        for number in range(trials * index // RIGS, trials * (index + 1) // RIGS):
            case = " ".join((drive, *CASES[number % len(CASES)]))
            try:
                outcomes.append((case, trial(number, rig)))
            except Exception as error:
                outcomes.append((case, f"trial {number}, {case}: {error!r}"))
                rig.cut_power()
    return outcomes


def main(trials: int = 200) -> int:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    with tempfile.TemporaryDirectory() as home, ThreadPoolExecutor(RIGS) as pool:
        os.environ["SLURRYDAQ_HOME"] = home
        shares = pool.map(lambda index: on_one_rig(index, trials, Path(home)), range(RIGS))
        outcomes = [each for share in shares for each in share]
    failures = [each for _, each in outcomes if isinstance(each, str)]
    times = [(case, each) for case, each in outcomes if not isinstance(each, str)]
    for name in sorted({case for case, _ in times}):
        own = [each for case, each in times if case == name]
        print(f"{name:36} {len(own):3} trials, told to stop within {max(own):5.2f} s")
    late = sum(each > LIMIT for _, each in times)
    print(f"{len(times) - late} of {trials} stopped within {LIMIT:g} s, stayed so, and lost nothing")
    print(*failures, sep="\n")
    return int(bool(failures or late))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
