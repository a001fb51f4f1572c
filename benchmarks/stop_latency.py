"""How long Stop takes from a client to the drive, with and without a dead flowmeter on the drive's bus.

The real engine process and its link, in real time, with RTU at 19200 baud over loopback. A trial starts the
pump, waits a random time, sends Stop, and ends when the simulated drive has it. Exits 1 if any takes 0.5 s.
"""

import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from daq.link.commands import StopPump
from tests.support.guards import GuardedRig, guarded_rig

LIMIT = 0.5
TRIALS = 60


def latencies(rig: GuardedRig, trials: int = TRIALS) -> list[float]:
    moments, found = random.Random(1), []
    with rig.script() as script:
        for _ in range(trials):
            rig.start_pump(script, wait=False)
            time.sleep(moments.uniform(0, 0.8))
            asked, stops = time.monotonic(), script.pump.stops
            script.send(StopPump())
            rig.await_stop()
            found.append(time.monotonic() - asked)
            script.wait_until(lambda stops=stops: script.pump.stops > stops)
    return found


def main() -> int:
    with tempfile.TemporaryDirectory() as home, guarded_rig(Path(home)) as rig:
        os.environ["SLURRYDAQ_HOME"] = home
        rig.launch("record")
        healthy = latencies(rig)
        rig.bench.set_fault("flowmeter.dead")
        dead = latencies(rig)
    for name, found in (("healthy bus", healthy), ("dead meter", dead)):
        median, worst = statistics.median(found) * 1000, max(found) * 1000
        print(f"{name:12} median {median:4.0f} ms, worst of {TRIALS} {worst:4.0f} ms")
    return int(max(healthy + dead) > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
