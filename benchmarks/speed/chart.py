"""A frame of the strip chart (8 traces, new data, the whole record in view, painted at 1600x900)."""

import statistics

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QApplication

from benchmarks.speed.common import judge, seconds
from benchmarks.speed.made_up import LEVELS
from daq.model.samples import Samples
from daq.system import folders
from gui import theme
from gui.charts.strip_chart import StripChart
from tests.support.offline import Offline
from tests.support.windows import ink

TRACES, RATE, FRAMES, NEW = 8, 100.0, 40, 10
random = np.random.default_rng(0)
application = QApplication([])
theme.apply_theme()


def shown(widget):
    widget.resize(1600, 900)
    widget.show()
    application.processEvents()
    return widget


def paint(widget):
    """Paints once: the scene's own request to be painted is taken first, and merged with ours."""
    widget.viewport().update()
    application.processEvents()
    application.processEvents()


def plain(count, downsample):
    """One plot, one-pixel pens, and the same noise in bands of their own as the strip chart is given."""
    plot = shown(pg.PlotWidget())
    curves = [plot.plot(pen=pg.intColor(index)) for index in range(TRACES)]
    plot.setDownsampling(auto=downsample, mode="peak")
    data = random.normal(0, 0.08, (TRACES, count + NEW * FRAMES)) + np.arange(TRACES)[:, None]
    times, shifts = np.arange(data.shape[1]) / RATE, iter(range(0, NEW * FRAMES, NEW))

    def frame():
        part = slice(shift := next(shifts), shift + count)
        for curve, values in zip(curves, data, strict=True):
            curve.setData(times[part], values[part])
        paint(plot)

    return plot, frame


def pymeasure(count):
    from pymeasure.display.curves import ResultsCurve
    from pymeasure.experiment import Procedure, Results

    path = folders.home() / "peer.csv"
    results = Results(type("Peer", (Procedure,), {"DATA_COLUMNS": ["time", "value"]})(), str(path))
    plot, curve = shown(pg.PlotWidget()), ResultsCurve(results, "time", "value", pen=pg.mkPen("w"))
    plot.addItem(curve)
    written = 0

    def frame(rows=NEW):
        nonlocal written
        with path.open("a") as file:
            np.savetxt(
                file, np.column_stack((written + np.arange(rows), random.normal(0, 1, rows))), "%.6f", ","
            )
        written += rows
        curve.update_data()
        paint(plot)

    frame(count)
    return plot, frame


rig = Offline(folders.home())
names = list(LEVELS)[:TRACES]
chart = shown(StripChart(rig.session, None))
chart.show_channels(names)


def add(count, spike=False):
    ring = rig.acquisition.traces[names[0]].ring
    time = (ring.written + np.arange(count)) / RATE
    for name in names:
        value = random.normal(0, 1e4, count)
        value[count // 2] += 1e6 * spike
        rig.acquisition.traces[name].append(Samples(time, value, value, np.zeros(count, np.uint8)))
    rig.clock.time = time[-1]
    return time[count // 2]


def our_frame():
    add(NEW)
    chart.refresh()
    paint(chart)


def fill(count):
    while (lacking := count - rig.acquisition.traces[names[0]].ring.written) > 0:
        add(min(lacking, 500_000))


for count in (10**4, 10**5, 10**6, 10**7):
    fill(count)
    floor, floor_frame = plain(3200, False)
    pairs = [(seconds(our_frame), seconds(floor_frame)) for _ in range(FRAMES)]
    floor.close()
    assert ink(chart) > 0.1, "the traces were not painted"
    ours, theirs = (1000 * statistics.median(each) for each in zip(*pairs, strict=True))
    judge(
        f"{count:>10,} samples a channel: {ours:.1f} ms beside the floor's {theirs:.1f} ms; ratio",
        ours / theirs,
        0.5,
    )

when = add(101, spike=True)
fill(12 * 10**6)
seen = []
for span in 10.0 ** np.arange(-1, 6):
    chart.look_at(when - 0.4 * span, when + 0.6 * span)
    seen.append(chart.lanes[0].high >= 900_000 * 60)  # the lane is in rpm
print(f"A one-sample spike, two million samples back, shows at {sum(seen)} of {len(seen)} zooms")

for name, (plot, frame) in (
    ("pyqtgraph with peak downsampling, 8 curves", plain(10**6, True)),
    ("PyMeasure, 1 curve", pymeasure(10**6)),
):
    print(f"{name} of a million points: {1000 * statistics.median(seconds(frame) for _ in range(3)):.0f} ms")
    plot.close()
chart.close()
