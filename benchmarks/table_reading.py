"""Reads a million rows of ten columns with ISO dates, beside numpy's loadtxt on the numbers alone."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from daq.tables import read_table

ROWS = 1_000_000


def write_log(path: Path, quote: str) -> None:
    times = (np.datetime64("2024-04-19T10:00") + np.arange(ROWS) * np.timedelta64(100, "ms")).astype(str)
    values = [
        ",".join(f"{x:.6g}" for x in row) for row in np.random.default_rng(0).normal(100, 30, (5000, 9))
    ]
    with path.open("w", encoding="utf-8") as file:
        file.write("time," + ",".join(f"p{number} [kPa]" for number in range(9)) + "\n")
        file.writelines(f"{quote}{each}{quote},{values[row % 5000]}\n" for row, each in enumerate(times))


def read_all(path: Path) -> None:
    table = read_table(path)
    table.times()
    for name in table.numeric_names:
        table.column(name, "Pa")


def processor_seconds(work: Callable[[Path], object], path: Path) -> float:
    start = time.process_time()
    work(path)
    return time.process_time() - start


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "log.csv"
        for label, quote in (("plain", ""), ("quoted dates", '"')):
            write_log(path, quote)
            ours = processor_seconds(read_all, path)
            numpys = processor_seconds(
                lambda p: np.loadtxt(p, delimiter=",", skiprows=1, usecols=range(1, 10)), path
            )
            print(f"{label}: {ours:.1f} s; loadtxt {numpys:.1f} s; ratio {ours / numpys:.1f}")


if __name__ == "__main__":
    main()
