"""Imports a log at the limits of rows, cells and nearly of bytes, with the address space capped at 2 GB.

Linux only. It needs 1.5 GB of disk for a few minutes.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from daq.tables.limits import MOST_ROWS

CAP = 2_000_000_000
HEADER = "time [s],flow [L/s],discharge pressure [kPa],speed [rev/s],torque [N m],temp [degC]\n"


def write_log(path: Path) -> None:
    readings = np.random.default_rng(0).normal([5, 100, 14, 60, 20], [0.01, 0.1, 0.01, 0.1, 0.01], (5000, 5))
    rows = [",".join(f"{each:.4f}" for each in row) for row in readings]
    with path.open("w", encoding="utf-8") as file:
        file.write(HEADER)
        file.writelines(f"{at / 100:.2f},{rows[at % 5000]}\n" for at in range(MOST_ROWS))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder) / "log.csv"
        write_log(log)
        command = [sys.executable, "-m", "cli", "import", log, "--out", log.with_suffix(".h5")]
        subprocess.run(
            command, check=True, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
        )
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        print(
            f"{log.stat().st_size / 1e6:.0f} MB: {used.ru_maxrss / 1e3:.0f} MB at most, {used.ru_utime:.0f} s"
        )


if __name__ == "__main__":
    main()
