"""Rows of 16 channels a second: the whole engine on one core, beside PyMeasure's recorder and bare h5py."""

import os
import statistics

import h5py
import numpy as np

from benchmarks.speed.common import judge, seconds, sixteen_channel_rig, step, sweeps
from daq.archive.reading import Archive
from daq.system import folders

RATE, ROWS, BLOCK = 400.0, 600_000, 1000
TURNS = (30_000, 10_000)  # rows; each turn has a fixed cost and a sync, so smaller ones are slower
random = np.random.default_rng(0)


def ours(rows_a_turn):
    """The engine turns 20 times a second, so at 600,000 rows a second it finds 30,000 waiting."""
    rig = sixteen_channel_rig()
    blocks = [
        [
            (name, rig.block(name, times, values))
            for name, times, values in sweeps(first, BLOCK, RATE, 60, random)
        ]
        for first in range(0, ROWS, BLOCK)
    ]

    def run():
        for number, block in enumerate(blocks, start=1):
            for name, readings in block:
                rig.acquisition.readings(name, readings)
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


rounds = [(pymeasure(), *map(ours, TURNS)) for _ in range(7)]
peer, *engine = (statistics.median(each) for each in zip(*rounds, strict=True))
print(f"PyMeasure: {peer:,.0f} rows/s")
for turn, rate in zip(TURNS, engine, strict=True):
    judge(f"Engine, {turn:,} rows a turn: {rate:,.0f} rows/s; ratio", rate / peer, 15, at_least=True)
print(f"Turning and syncing every 1,000 rows: engine {ours(BLOCK):,.0f} rows/s, bare h5py {bare_h5py():,.0f}")
