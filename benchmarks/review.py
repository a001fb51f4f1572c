"""How quickly a long archive opens and zooms, and how memory grows: python benchmarks/review.py

Each archive is made up (a pump rig's channels at 2 Hz) and then reviewed in a new process, offscreen.
Processor time is shown beside the clock's, which other programs lengthen.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
HOUR = 3600
POINTS_AN_HOUR, EVENTS_AN_HOUR = 12, 200
SPIKE = 0.5  # m³/s


def make(path, hours, only=None, rate=2.0):
    import numpy as np

    from daq import open_archive
    from daq.archive.writing import write_archive
    from daq.model.events import Event
    from tests.support.archives import WATER, logbook_of, pump_header, pump_samples

    header, logbook = pump_header(), logbook_of(WATER)
    models = open_archive(Path(__file__).parents[1] / "tests/fixtures/archive-v1.h5").points()
    for number in range(hours * POINTS_AN_HOUR):
        start = number * HOUR / POINTS_AN_HOUR
        logbook.write(replace(models[number % len(models)], id=number + 1, start=start, end=start + 29))
    for number in range(hours * EVENTS_AN_HOUR):
        logbook.write(Event(number * HOUR / EVENTS_AN_HOUR, "command", f"Set the valve to {number % 100} %."))

    def pieces():
        for hour in range(hours):
            times = np.arange(hour * HOUR, (hour + 1) * HOUR, 1 / rate)
            for name in only or header.channels:
                samples = pump_samples(name, times)
                if name == "flow" and hour == hours // 2:
                    samples.value[1001] = SPIKE
                yield name, samples

    write_archive(path, header, logbook, pieces())
    return f"{len(only or header.channels)} channels of {int(hours * HOUR * rate):,} samples"


def timed(work):
    clock, processor = time.perf_counter(), time.process_time()
    work()
    return time.perf_counter() - clock, time.process_time() - processor


def review(path):
    import psutil

    from daq import open_archive
    from tests.support.reviewing import application, drawn
    from tests.support.windows import until

    def opening():
        windows.append(app.open_review(open_archive(path)))
        drawn(windows[-1], "Pump test")

    windows = []
    with application() as app:
        figures = {"first opening, with imports": timed(opening)}
        windows.pop().close()
        until(lambda: not app.windows)
        figures["next opening"] = timed(opening)
        window, zooms = windows[0], []
        archive, chart = window.archive, window.page("Pump test").workbench.chart
        samples = archive.samples("flow", archive.duration / 2 - 10, archive.duration / 2 + 600)
        spike, width = samples.time[samples.value.argmax()], archive.duration
        while width > 1:
            view = (spike - 0.4 * width, spike + 0.6 * width)
            archive.close()  # so that nothing is in memory
            zooms.append(
                timed(lambda v=view: [archive.envelope(each.channel, *v, 400) for each in chart.lanes])
            )
            assert archive.envelope("flow", *view, 400).high.max() == SPIKE
            chart.look_at(*view)
            drawn(window, "Pump test")
            width /= 3
        figures["slowest zoom, four charts"] = max(zooms, key=lambda each: each[1])
        until(lambda: window.page("Events").shown)
        archive.log("note", "saved")
        figures["saving a change"] = timed(archive.save)
        peak = getattr(psutil.Process().memory_info(), "peak_wset", None) or _peak_on_posix()
    print(json.dumps([figures, peak]))


def _peak_on_posix():
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main():
    charted = ("flow", "head", "torque", "speed")
    cases = {"8 h": (8,), "24 h": (24,), "80 h": (80,), "fast": (14, charted, 200.0)}
    peaks = {}
    for name, case in cases.items():
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "long.h5"
            quiet = os.environ | {"QT_QPA_PLATFORM": "offscreen", "SLURRYDAQ_HOME": folder}
            run = partial(subprocess.run, env=quiet, check=True, capture_output=True, text=True)
            made = run([sys.executable, __file__, "make", path, json.dumps(case)]).stdout.strip()
            figures, peaks[name] = json.loads(run([sys.executable, __file__, "review", path]).stdout)
            print(
                f"{name}: {made}, {path.stat().st_size / 1e6:.0f} MB; peak memory {peaks[name] / 1e6:.0f} MB"
            )
            for what, (clock, processor) in figures.items():
                print(f"  {what:30}{clock:7.3f} s   processor {processor:6.3f} s", flush=True)
    print(f"Peak memory at 80 h over that at 8 h: {peaks['80 h'] / peaks['8 h']:.2f}")


if __name__ == "__main__":
    if sys.argv[1:2] == ["make"]:
        print(make(Path(sys.argv[2]), *json.loads(sys.argv[3])))
    elif sys.argv[1:2] == ["review"]:
        review(Path(sys.argv[2]))
    else:
        main()
