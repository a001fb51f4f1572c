"""Memory after 2.4 and 24 hours of 16 channels at 2 Hz with the window open, and what follows a day."""

import json
import resource
import sys
import time

from benchmarks.speed.common import judge, python
from daq.system import folders

TURN = 60  # sweeps
DWELL = 120  # s a point


def peak():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def record(hours):
    import numpy as np
    import psutil

    from benchmarks.speed.common import seconds, sixteen_channel_rig, step, sweeps
    from cli import windows
    from gui.connection import Live

    rig, random, application = sixteen_channel_rig(), np.random.default_rng(0), windows.application()
    window = application.open_live(Live(rig.client()))
    window.resize(1600, 900)
    window.test_page.workbench.chart.span = None

    def frame():
        window.refresh()
        application.qt.processEvents()

    for turn, first in enumerate(range(0, int(float(hours) * 7200), TURN)):
        for name, times, values in sweeps(first, TURN, 2.0, DWELL, random):
            rig.send(name, times, values)
        step(rig, (first + TURN) / 2.0)
        if turn % 8 == 0:
            frame()
    frames = 1000 * np.median([(time.sleep(0.1), seconds(frame))[1] for _ in range(20)])
    memory, points = psutil.Process().memory_info().rss / 2**20, len(rig.session.logbook.points)
    rig.session.close().rename(folders.home() / f"{hours}.h5")
    application.close_all()
    application.run()
    return {"memory": memory, "points": points, "frame": frames}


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
            each.results.results.figures and len(each.chart.curves[0].getData()[0]) for each in benches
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
    print(f"{name}: {each['memory']:.0f} MB, {each['points']} points, {each['frame']:.0f} ms a frame")
judge("Memory after 24 h over that after 2.4 h", long["memory"] / short["memory"], 1.2)
judge("The 24 h archive opens for review in", apart("review", 24)["seconds"], 2, unit=" s")
for name, what in (("out.csv", "every reading to CSV"), ("out.xlsx", "the points to Excel")):
    short, long = (apart("export", hours, name)["peak"] for hours in (2.4, 24))
    judge(f"Exporting {what}: {long:.0f} MB at 24 h over {short:.0f} MB at 2.4 h", long / short, 1.5)
