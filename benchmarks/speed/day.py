"""Memory after 2.4 and 24 hours of 16 channels at 2 Hz in engine and window; then review and export."""

import json
import resource
import sys
import time

from benchmarks.speed.common import judge, python
from daq.system import folders

SPEED = 600  # of the clock


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def record(hours):
    import psutil
    from PySide6.QtCore import QTimer

    from benchmarks.speed.made_up import launched, sixteen_channels
    from cli import windows
    from gui.connection import Live

    application = windows.application()
    test = launched(sixteen_channels(2, SPEED), folders.home() / f"{hours}.h5")
    window, found = application.open_live(Live(test)), {}
    window.showNormal()
    window.resize(1600, 900)
    window.test_page.workbench.chart.span = None

    def look():
        window.tabs.setCurrentIndex(int(time.monotonic()) % 3)  # the run, the points and the results in turn
        if test.now() > 3600 * float(hours):
            timer.stop()
            memory = [each.memory_info().rss / 2**20 for each in (psutil.Process(), test.card.process)]
            found.update(window=memory[0], engine=memory[1], points=len(test.logbook.points))
            application.close_all()

    timer = QTimer(interval=100)
    timer.timeout.connect(look)
    timer.start()
    application.run()
    return found


def review(hours):
    """From the start window, as a technician opens an archive."""
    from cli import windows

    application = windows.application()
    application.open_start()
    application.qt.processEvents()
    began = time.perf_counter()
    application.review(folders.home() / f"{hours}.h5")

    def drawn():
        from gui.charts.workbench import Workbench

        benches = [bench for window in application.windows for bench in window.findChildren(Workbench)]
        return any(
            each.results.results.figures and each.chart.traces.paths[0].elementCount() for each in benches
        )

    while not drawn():
        application.qt.processEvents()
        time.sleep(0.005)
    application.qt.processEvents()
    return {"seconds": time.perf_counter() - began}


def export(hours, name):
    from desk.jobs import write_export

    write_export(folders.home() / f"{hours}.h5", folders.home() / name, samples=name.endswith(".csv"))
    return {"peak": peak()}


def apart(*arguments):
    return json.loads(python("-m", "benchmarks.speed.day", *arguments))


if sys.argv[1:]:
    import os

    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])), flush=True)
    os._exit(0)  # a review window is still open
short, long = apart("record", 2.4), apart("record", 24)
for name, each in (("2.4 h", short), ("24 h", long)):
    print(f"{name}: window {each['window']:.0f} MB, engine {each['engine']:.0f} MB, {each['points']} points")
before, after = (each["window"] + each["engine"] for each in (short, long))
judge("Memory of both after 24 h over that after 2.4 h", after / before, 1.05)
judge("The 24 h archive opens for review in", apart("review", 24)["seconds"], 2, unit=" s")
for name, what in (("out.csv", "every reading to CSV"), ("out.xlsx", "the points to Excel")):
    short, long = (apart("export", hours, name)["peak"] for hours in (2.4, 24))
    judge(f"Exporting {what}: {long:.0f} MB at 24 h over {short:.0f} MB at 2.4 h", long / short, 1.5)
