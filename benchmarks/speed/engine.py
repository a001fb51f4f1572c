"""Rows of 16 channels a second: the engine's process, guarded as by `record`, beside PyMeasure's recorder."""

import statistics
import sys
import threading
import time

import numpy as np

from benchmarks.speed.common import judge, seconds
from benchmarks.speed.made_up import launched, sixteen_channels
from cli.guarding import guard_until
from daq.archive.journal import journal_path, open_journal
from daq.system import folders

RATE = 20_000  # rows a second on the rig's clock, which runs as much faster as a trial needs
TRIAL, MOST_BEHIND = 8.0, 1.0  # real seconds
random = np.random.default_rng(0)


def keeps_up(rows_a_second):
    """Whether every channel is whole in the journal, which is never more than a second behind."""
    speed, path, behind = rows_a_second / RATE, folders.home() / "test.h5", []
    test = launched(sixteen_channels(RATE, speed), path, mirrored=False)
    engine, began = test.card.process, time.monotonic()

    def over():
        behind.append((test.now() - test.status.saving.through) / speed)
        return time.monotonic() > began + TRIAL

    used = sum(engine.cpu_times()[:2])
    guard_until(test, over, threading.Event())
    used, saved = sum(engine.cpu_times()[:2]) - used, test.status.saving.through
    test.detach()
    test.card.kill()  # sealing is not what is measured
    whole = is_whole(journal_path(path), saved)
    journal_path(path).unlink()
    lag = max(behind[len(behind) // 4 :])
    print(
        f"  {rows_a_second:,.0f} rows/s: {'no gap' if whole else 'gaps'}, saved within {lag:.2f} s, "
        f"{used / TRIAL:.2f} of a core, {len(test.logbook.points)} points",
        flush=True,
    )
    return whole and lag <= MOST_BEHIND


def is_whole(path, until):
    with open_journal(path) as journal:
        last = np.full(len(journal.header.channels), np.nan)
        for batch in (each for each in journal if isinstance(each, list)):
            for number, samples in enumerate(batch):
                if len(times := samples.time[(samples.quality == 0) & (samples.time > 1)]):
                    if (np.abs(np.diff(times, prepend=last[number]) * RATE - 1) > 0.01).any():
                        return False
                    last[number] = times[-1]
    return bool((last >= until - 1 / RATE).all())


def pymeasure(rows=40_000):
    """A procedure that only emits rows, run by PyMeasure's own worker. It never syncs its file."""
    from pymeasure.experiment import Procedure, Results, Worker

    columns = [f"channel {number} (V)" for number in range(16)]
    table, path = random.normal(size=(rows, 16)).tolist(), folders.home() / "peer.csv"

    class Emitting(Procedure):
        DATA_COLUMNS = columns

        def execute(self):
            for row in table:
                self.emit("results", dict(zip(columns, row, strict=True)))

    rate = rows / seconds(Worker(Results(Emitting(), str(path))).run)
    assert len(path.read_bytes().splitlines()) > rows
    path.unlink()
    return rate


peer = statistics.median(pymeasure() for _ in range(5))
print(f"PyMeasure: {peer:,.0f} rows/s")
ratios = [float(each) for each in sys.argv[1:]] or (35, 30, 25, 22, 20, 17, 15, 10, 5)
reached = next((ratio for ratio in ratios if keeps_up(ratio * peer)), 0)
judge("Engine over PyMeasure, with no gap", reached, 25, at_least=True)
