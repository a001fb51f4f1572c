"""Peak memory for sealing a usual day and ten times that: python -m benchmarks.sealing_memory

The usual day is 8 h of the pump rig: every channel twice a second, four commits a second, and a point
with its run and event every five minutes. Each is sealed by a fresh process, which reports its own peak
resident size (so this needs Linux or macOS). Exits 1 if the ratio is over 1.5.
"""

import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.steadiness import Stretch
from daq.archive import frames, packing
from daq.archive.journal import Commit, JournalWriter, journal_path
from daq.model.events import Event
from daq.model.logbook import Logbook
from tests.support.offline import Offline

LIMIT = 1.5
USUAL_HOURS = 8
POINT_EVERY = 300  # s
# Linux carries a parent's peak over into its child's rusage, so there the peak is read from /proc.
SEAL = """
import re, resource, sys
from pathlib import Path
from daq.archive import recovery, sealing

def peak():
    if sys.platform == "linux":
        return int(re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1]) * 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss

before = peak()
recovery.recover(Path(sys.argv[1]))
print(before, peak())
"""


def write_journal(archive: Path, hours: int, model: Offline) -> None:
    """The model gives a real header and a real point."""
    header, point = model.session.header, model.session.logbook.points[0]
    journal, noise = JournalWriter(journal_path(archive), header), np.random.default_rng(0)

    count = len(header.channels)
    for number, start in enumerate(range(0, hours * 3600, POINT_EVERY), start=1):
        logbook = Logbook()
        logbook.write(Stretch(start, start + 200.0, True, ""))
        logbook.write(replace(point, id=number, start=start, end=start + 200.0))
        logbook.write(Event(start + 200.0, "point", f"Point {number} taken"))
        times = start + np.arange(2 * POINT_EVERY) / 2
        rows = np.zeros((len(times), count), packing.ROW)
        rows["channel"], rows["time"] = np.arange(count), times[:, None]
        rows["value"] = rows["raw"] = noise.normal(3, 0.01, rows.shape)
        halves = (half for sweep in rows for half in (sweep[: count // 2], sweep[count // 2 :]))
        data = b"".join(frames.frame(frames.Kind.ROWS, half.tobytes()) for half in halves)
        journal.commit(Commit(data + Commit.of(logbook.entries, []).data, times[0], times[-1]))
    journal.close()


def main() -> int:
    peaks = []
    with tempfile.TemporaryDirectory() as home:
        os.environ["SLURRYDAQ_HOME"] = home
        model = Offline(Path(home))
        model.hold(60)
        model.session.close()
        for hours in (USUAL_HOURS, 10 * USUAL_HOURS):
            archive = Path(home) / f"{hours}.h5"
            write_journal(archive, hours, model)
            size, began = journal_path(archive).stat().st_size, time.monotonic()
            said = subprocess.run([sys.executable, "-c", SEAL, archive], capture_output=True, check=True)
            before, peak = map(int, said.stdout.split())
            peaks.append(peak)
            print(
                f"{hours:3} h: journal {size / 1e6:.0f} MB, archive {archive.stat().st_size / 1e6:.0f} MB, "
                f"{time.monotonic() - began:.1f} s, peak {peak / 1e6:.0f} MB ({before / 1e6:.0f} before)"
            )
    print(f"ten times the session takes {peaks[1] / peaks[0]:.2f} times the memory, limit {LIMIT}")
    return int(peaks[1] / peaks[0] > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
