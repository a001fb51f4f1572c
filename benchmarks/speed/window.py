"""The live window on the simulated pump rig at its real pace, first undisturbed and then with an
instrument timing out, a fit running and a report being written."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, QTimer

from benchmarks.speed.common import judge
from cli import windows
from cli.demonstration import Demonstration
from daq.archive.reading import Archive
from daq.system import folders
from desk import jobs
from gui.reporting import Writing
from gui.work import in_background
from tests.support.offline import water_test

SETTLING, CALM, BUSY = 15, 75, 30  # s


def main():
    earlier = water_test(folders.folder("earlier"))
    application = windows.application()
    shown = Demonstration("pump", 1.0)
    session = shown.test
    window = application.open_live(windows.as_live(shown))
    window.resize(1600, 900)
    arrivals, delays, beats, marks = [], [], [], []
    deliver = session.acquisition.readings
    chart = window.test_page.workbench.chart

    def noting_arrival(channel, block):
        if channel == "flow" and len(block.time):
            arrivals.append((time.perf_counter(), block.time[-1]))
        deliver(channel, block)

    class PaintWatch(QObject):
        def eventFilter(self, _, event):
            if event.type() == QEvent.Type.Paint:
                QTimer.singleShot(0, self.painted)
            return False

        def painted(self):
            drawn = chart.curves[0].getData()[0]
            while arrivals and len(drawn) and arrivals[0][1] <= drawn[-1]:
                delays.append(time.perf_counter() - arrivals.pop(0)[0])

    def fit():
        from analysis.tube import analyse_set
        from tests.support.tube_sets import FLUIDS, made_set

        name, (density, *_) = list(FLUIDS.items())[2]
        return analyse_set(made_set(name, count=38)[:300], density).chosen

    def mark():
        marks.append((time.perf_counter(), time.process_time(), len(delays)))

    def disturb():
        mark()
        in_background(lambda: shown.bench.set_fault("flowmeter.dead"))
        report = folders.home() / "report.pdf"
        Writing(window, report, jobs.write_report, [earlier], report)
        for second in range(1, BUSY, 5):
            QTimer.singleShot(1000 * second, lambda: fits.append(in_background(fit)))

    fits = []
    session.acquisition.readings = noting_arrival
    watch = PaintWatch()
    chart.viewport().installEventFilter(watch)
    heart = QTimer(interval=10, timerType=Qt.TimerType.PreciseTimer)
    heart.timeout.connect(lambda: beats.append(time.perf_counter()))
    heart.start()
    for when, what in ((SETTLING, mark), (SETTLING + CALM, disturb), (SETTLING + CALM + BUSY, mark)):
        QTimer.singleShot(1000 * when, window, what)
    QTimer.singleShot(1000 * (SETTLING + CALM + BUSY + 1), window, application.close_all)
    application.run()

    assert all(each.result() for each in fits)
    assert (folders.home() / "report.pdf").exists()
    beats = np.array(beats)
    for name, (began, cpu, first), (ended, cpu_then, last) in zip(
        ("Calm", "Disturbed"), marks, marks[1:], strict=False
    ):
        judge(
            f"{name}: longest stall",
            1000 * np.diff(beats[(beats > began) & (beats < ended)]).max(),
            100,
            unit=" ms",
        )
        judge(
            f"{name}: slowest of {last - first} readings to the screen",
            1000 * max(delays[first:last]),
            250,
            unit=" ms",
        )
        judge(f"{name}: share of one core", 100 * (cpu_then - cpu) / (ended - began), 35, unit=" %")
    archive, scanned = (
        Archive(session.archive),
        [n for n, c in session.rig.channels.items() if c.instrument == "dau"],
    )
    assert any("flowmeter is offline" in event.text for event in archive.events)
    steps = [np.diff(archive.samples(name).time) for name in scanned]
    lost = sum(int(np.sum(np.round(each / np.median(each)) != 1)) for each in steps)
    judge(f"Holes in the 34970A's {sum(map(len, steps))} timed readings", lost, 0)


if __name__ == "__main__":  # the process that writes the report imports this module too
    main()
