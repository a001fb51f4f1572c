"""Rows of 16 channels a second: the whole engine on one core, beside PyMeasure's recorder and bare h5py."""

import os
import queue
import statistics

import h5py
import numpy as np

from benchmarks.speed.common import judge, seconds, sixteen_channel_rig, step, sweeps
from daq import folders
from daq.archive.reading import Archive

RATE, ROWS, BLOCK = 400.0, 600_000, 1000
random = np.random.default_rng(0)


def ours(rows_a_turn):
    """The engine turns 20 times a second, so at 200,000 rows a second it finds 10,000 waiting."""
    rig = sixteen_channel_rig()
    blocks = [list(sweeps(first, BLOCK, RATE, 60, random)) for first in range(0, ROWS, BLOCK)]

    def run():
        for number, block in enumerate(blocks, start=1):
            for name, times, values in block:
                rig.send(name, times, values)
            if number * BLOCK % rows_a_turn == 0:
                step(rig, number * BLOCK / RATE)

    rate = ROWS / seconds(run)
    path = rig.session.close()
    archive = Archive(path)
    assert len(archive.samples("spare_4").time) == ROWS
    assert len(archive.points()) == ROWS / RATE / 60
    path.unlink()
    return rate


def pymeasure(rows=40_000):
    from pymeasure.experiment import Procedure, Results
    from pymeasure.experiment.listeners import Recorder

    columns = [f"channel {number}" for number in range(16)]
    path = folders.home() / "peer.csv"
    recorder = Recorder(
        Results(type("Peer", (Procedure,), {"DATA_COLUMNS": columns})(), str(path)), queue.Queue()
    )
    records = [dict(zip(columns, row, strict=True)) for row in random.normal(size=(rows, 16)).tolist()]
    rate = rows / seconds(lambda: [recorder.handle(record) for record in records])  # as its Worker does
    recorder.handlers[0].close()
    path.unlink()
    return rate


def bare_h5py(rows=300_000):
    block = random.normal(size=(BLOCK, 16))
    with h5py.File(folders.home() / "peer.h5", "w") as file:
        table = file.create_dataset("rows", (0, 16), "f8", maxshape=(None, 16), chunks=(BLOCK, 16))

        def run():
            for at in range(0, rows, BLOCK):
                table.resize(at + BLOCK, 0)
                table[at:] = block
                file.flush()
                os.fsync(file.id.get_vfd_handle())

        return rows / seconds(run)


rounds = [(ours(10_000), pymeasure()) for _ in range(3)]
engine, peer = (statistics.median(each) for each in zip(*rounds, strict=True))
judge(f"Engine {engine:,.0f} rows/s, PyMeasure {peer:,.0f}; ratio", engine / peer, 15, at_least=True)
print(f"Turning and syncing every 1,000 rows: engine {ours(BLOCK):,.0f} rows/s, bare h5py {bare_h5py():,.0f}")
