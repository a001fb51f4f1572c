"""A LabJack T7 streams four pressures of the simulated hose rig, through the engine's own process, to the
window's pulsation page and the archive. Near the end the discharge is shut, which has to trip the pump."""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
import tomlkit

from benchmarks.speed.common import judge
from cli import simulated, windows
from daq.archive.reading import Archive
from daq.launcher.launch import launch
from daq.link.commands import StartPump
from daq.rig.model import parse_rig
from tests.support.t7 import misplaced

FILLING = 75  # s until the rings have gone round and the first point is taken
TRIP_LEVEL, TRIP_TIME = 14e5, 20  # Pa, below the slow scan's own; and s that are left for it
SETTLING = 0.2  # of the run, for which memory may still grow


def rig_with(running, rate, folder):
    file = tomlkit.parse(simulated.rig_text(running))
    file["instruments"]["t7"]["rate"] = f"{rate / 4:g} Hz"
    file["alarms"].append({"name": "Fast", "channel": "discharge_pressure_fast", "trip": f"{TRIP_LEVEL} Pa"})
    return parse_rig(tomlkit.dumps(file), folder / "rig.toml")


def watch(test, bench, until, picture):
    """Returns a row for each second: the time, the engine's turns, and each process's CPU time and memory."""
    from PySide6.QtCore import QTimer

    from gui.connection import Live

    application = windows.application()
    window = application.open_live(Live(test, bench, test.end))
    window.resize(1366, 768)
    page, rows, drawn = window.page("Pulsation"), [], set()
    processes = test.card.process, psutil.Process()

    def each_second():
        state, left = test.status.pump, until - test.now()
        if state.stopped and not state.objections and not test.logbook.points and left > 2 * TRIP_TIME:
            test.send(StartPump(48 / 60, state.stops))
        if left > TRIP_TIME:
            uses = [(sum(each.cpu_times()[:2]), each.memory_info().rss / 1e6) for each in processes]
            rows.append((time.perf_counter(), test.status.turns, *uses[0], *uses[1]))
            drawn.add(page.shown and page.shown.seen.time[-1])
        elif left > TRIP_TIME - 5 and not state.stopped:
            if picture and not picture.exists():
                window.grab().save(str(picture))
            bench.set("discharge_valve", "shut")
        elif left < 0:
            timer.stop()
            application.close_all()

    timer = QTimer(interval=1000)
    timer.timeout.connect(each_second)
    timer.start()
    application.run()
    print(f"The pulsation page showed new figures in {len(drawn)} of {len(rows)} seconds.")
    return np.array(rows)


def judge_processes(rows):
    seconds = rows[-1, 0] - rows[0, 0]
    judge("Engine: share of one core", 100 * (rows[-1, 2] - rows[0, 2]) / seconds, 50, unit=" %")
    both = (rows[-1] - rows[0])[[2, 4]].sum()
    judge("Engine and window together: share of one core", 100 * both / seconds, 100, unit=" %")
    judge("Interlocks: turns a second", (rows[-1, 1] - rows[0, 1]) / seconds, 10, at_least=True)
    settled = rows[rows[:, 0] > rows[0, 0] + max(FILLING, SETTLING * seconds)]
    for name, column in (("Engine", 3), ("Window", 5)) if len(settled) > 30 else ():
        first, *_, last = (np.median(each) for each in np.array_split(settled[:, column], 3))
        judge(f"{name}: growth of memory from {first:.0f} MB", last - first, 10, unit=" MB")


def judge_archive(archive, until):
    """`until` is when the window was closed."""
    streamed = [name for name, info in archive.channels.items() if info.stream_rate]
    count, wrong, crossed, short = 0, 0, None, 0.0
    for position, name in enumerate(streamed):
        scans, last = 0, -np.inf
        for block in archive.blocks(name, end=until):
            times, value, raw, _ = block.part(block.time > 0)  # a slow start leaves a mark at zero
            wrong += misplaced(raw, scans, position) + np.count_nonzero(np.isnan(raw))
            wrong += np.count_nonzero(np.diff(times, prepend=last) <= 0)
            scans, last = scans + len(raw), times[-1]
            if name == "discharge_pressure_fast" and crossed is None and (value > TRIP_LEVEL).any():
                crossed = times[np.argmax(value > TRIP_LEVEL)]
        count, short = count + scans, max(short, until - last)
    judge("From the last sample to the end", 1000 * short, 1, unit=" ms")
    judge(f"Lost, repeated or out of order, of {count:,} samples", wrong, 0)
    slow = archive.samples("flow").time
    judge("The 34970A's longest interval beside them", np.diff(slow[slow > 0]).max(), 0.2, unit=" s")
    trips = [each for each in archive.events if each.text.startswith("Fast:")]
    judge(
        "From a sample past its level to the trip",
        trips[0].time - crossed if trips else np.inf,
        0.5,
        unit=" s",
    )
    print(
        f"Archive: {archive.path.stat().st_size / count:.1f} bytes a sample, {len(archive.points())} points"
    )


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--duration", type=float, default=600, help="seconds, at least 60")
    parser.add_argument("--rate", type=float, default=40_000, help="samples a second of all four together")
    parser.add_argument("--picture", type=Path, help="where to save a picture of the window")
    given = parser.parse_args(arguments)
    if given.duration < 60:
        parser.error("the duration is at least 60 s")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("QT_LOGGING_RULES", "default.warning=false")
    with tempfile.TemporaryDirectory() as home, simulated.simulation("hose", digitiser=True) as running:
        folder = Path(home)
        os.environ["SLURRYDAQ_HOME"] = home
        running.bench.set_fault("t7.watermark")
        test = launch(rig_with(running, given.rate, folder), folder / "test.h5", {"density": 998.0})
        until = test.now() + given.duration
        try:
            judge_processes(watch(test, running.bench, until, given.picture))
        finally:
            path = test.status.saving.archive if test.status.saving.sealed else test.end()
        with Archive(path) as archive:
            ended = next(each.time for each in archive.events if each.data.get("recording") == "ended")
            judge_archive(archive, until)
        print(f"Sealing took until {test.now() - ended:.0f} s after the end.")


if __name__ == "__main__":
    main()
