"""The live window on the simulated pump rig at its real pace, first undisturbed and then with an
instrument timing out, a fit running and a report being written."""

import time

import numpy as np
import psutil
from PySide6.QtCore import Qt, QTimer

from benchmarks.speed.common import judge
from cli import windows
from cli.demonstration import Demonstration
from daq.archive.reading import Archive
from daq.system import folders
from desk import jobs
from gui.reporting import Writing
from gui.work import in_background
from tests.support.offline import water_test
from tests.support.tube_sets import FLUIDS, made_set

SETTLING, SPELL = 40, 45  # s: until the first point is drawn; then calm, and disturbed for as long


def fit():
    from analysis.tube import analyse_set

    name, (density, *_) = list(FLUIDS.items())[2]
    return analyse_set(made_set(name, count=38)[:300], density).chosen


def main():
    earlier, report = water_test(folders.folder("earlier")), folders.home() / "report.pdf"
    application = windows.application()
    shown = Demonstration("pump", 1.0)
    window = application.open_live(windows.as_live(shown))
    window.showNormal()
    window.resize(1600, 900)
    beats, marks, fits, processes = [], [], [], (psutil.Process(), shown.test.card.process)

    def mark():
        marks.append(np.array([time.perf_counter(), *(sum(each.cpu_times()[:2]) for each in processes)]))

    def disturb():
        mark()
        in_background(lambda: shown.bench.set_fault("flowmeter.dead"))
        Writing(window, report, jobs.write_report, [earlier], report)
        for second in range(1, SPELL - 2, 3):
            QTimer.singleShot(1000 * second, lambda: fits.append(in_background(fit)))

    heart = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    for spells, what in enumerate((mark, disturb, lambda: (mark(), application.close_all()))):
        timer = QTimer(heart, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(what)
        timer.start(1000 * (SETTLING + spells * SPELL))
    application.run()

    assert all(each.result() for each in fits)
    assert report.exists()
    beats, stalls = np.array(beats), []
    for name, began, ended in zip(("Calm", "Disturbed"), marks, marks[1:], strict=False):
        waits = 1000 * np.sort(np.diff(beats[(beats > began[0]) & (beats < ended[0])]))
        ours, engine = 100 * (ended - began)[1:] / (ended - began)[0]
        print(f"{name}: longest stalls {waits[-5:].round()} ms")
        print(f"  Share of a core: window {ours:.0f} %, engine {engine:.0f} %")
        stalls.append(waits[-1])
    judge("Longest stall, disturbed over calm", stalls[1] / stalls[0], 1.5)
    with Archive(shown.test.status.saving.archive) as archive:
        assert any("offline" in event.text for event in archive.events)
        scanned = [name for name, each in archive.rig.channels.items() if each.instrument == "dau"]
        steps = [np.diff(archive.samples(name).time) for name in scanned]
    lost = sum(int(np.sum(np.round(each / np.median(each)) != 1)) for each in steps)
    judge(f"Holes in the 34970A's {sum(map(len, steps))} timed readings", lost, 0)


if __name__ == "__main__":  # the process that writes the report imports this module too
    main()
