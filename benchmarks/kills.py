"""Kills `record` with its engine 200 times, and recovers each archive: python -m benchmarks.kills [KILLS]

A simulated pump rig runs in real time, with a tap on the 34970A's line. Of every ten kills, one falls in
the start-up, six in the recording, one while the ports close and two in the sealing; half of those two also
kill the `recover` that follows. Exits 1 if a reading is altered, if anything reported as saved is missing,
or if a missing reading had been sent more than 1 s before the kill. Needs POSIX signals.
"""

import os
import random
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from daq.archive.lock import lock_path
from tests.support.kills import Verdict, kill_and_judge, started, tapped_rig
from tests.support.waiting import wait_until

LIMIT = 1.0  # s
RIGS = 4  # at once


def during_sealing(process: Any, out: Path, chance: random.Random) -> None:
    """Waits until a random part of the archive has been written, or until the moment of its renaming."""
    partial = out.with_name(out.name + ".partial")
    at_rename = chance.random() < 0.3
    while process.is_alive() and not (partial.exists() or out.exists()):
        time.sleep(0.005)
    deadline = time.monotonic() + (30 if at_rename else chance.uniform(0, 0.3))
    while time.monotonic() < deadline and partial.exists():
        time.sleep(0.0001 if at_rename else 0.002)


def trial(number: int, rig: Any, tap: Any) -> Verdict:
    chance, folder = random.Random(number), rig.path.parent
    out, output = folder / f"test{number:04}.h5", folder / f"output{number}.txt"
    process = started(output, "record", rig.path, "--out", out, "--json")

    def kill_recovery() -> None:
        if number % 10 == 9:
            recovering = started(folder / "recover.txt", "recover", out)
            time.sleep(chance.uniform(0, 0.4))
            recovering.kill()
            recovering.join()

    if number % 10 == 0:
        wait_until(lock_path(out).exists, "the start", 120)
        time.sleep(chance.expovariate(10))
    else:
        wait_until(lambda: tap.sent, "the first reading", 120)
        time.sleep(chance.uniform(0.5, 3.0))
    if number % 10 >= 7:
        process.terminate()  # as Ctrl-C does, this asks it to finish
    if number % 10 == 7:
        time.sleep(chance.uniform(0, 0.5))
    elif number % 10 > 7:
        during_sealing(process, out, chance)
    return kill_and_judge(process, rig, tap, out, output, kill_recovery)


def on_one_rig(numbers: range, folder: Path) -> list[Verdict | str]:
    folder.mkdir()
    verdicts: list[Verdict | str] = []
    with tapped_rig(folder) as (rig, tap):
        for number in numbers:
            try:
                verdicts.append(trial(number, rig, tap))
            except Exception as error:
                verdicts.append(f"kill {number}: {error!r}")
    return verdicts


def main() -> int:
    kills = int(sys.argv[1]) if sys.argv[1:] else 200
    with tempfile.TemporaryDirectory() as home, ThreadPoolExecutor(RIGS) as pool:
        os.environ["SLURRYDAQ_HOME"] = home
        shares = [range(kills * each // RIGS, kills * (each + 1) // RIGS) for each in range(RIGS)]
        folders = [Path(home) / f"rig{each}" for each in range(RIGS)]
        outcomes = [each for share in pool.map(on_one_rig, shares, folders) for each in share]
    failures = [each for each in outcomes if isinstance(each, str)]
    verdicts = [each for each in outcomes if isinstance(each, Verdict)]
    for state, count in Counter(each.state for each in verdicts).most_common():
        lost = max(each.lost for each in verdicts if each.state == state)
        print(f"{count:4} left {state}, losing at most {lost:.2f} s")
    worst = max((each.lost for each in verdicts), default=0.0)
    print(f"{len(verdicts)} of {kills} recovered whole", *failures, sep="\n")
    print(f"{sum(each.reported > 0 for each in verdicts)} had reported something as saved")
    print(f"{sum(each.readings for each in verdicts)} readings compared with the line")
    print(f"oldest missing reading: sent {worst:.2f} s before the kill, limit {LIMIT:g} s")
    print(f"{sum(each.lost > LIMIT for each in verdicts)} over the limit")
    return int(bool(failures) or worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
