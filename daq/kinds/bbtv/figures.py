"""Mass and pressure drop against time, with the fit of each run."""

from collections.abc import Sequence

import numpy as np

from analysis.bbtv import Readings, Run
from analysis.bbtv.readings import Trace
from analysis.bbtv.trends import Trend
from daq.model.figures import Axis, Figure, Series

TIME = Axis("Time", "s")


def run_figures(readings: Readings, runs: Sequence[Run]) -> list[Figure]:
    """For one run, pass `readings.between(...)` its transfer's ends."""
    return [
        Figure(
            "Mass", TIME, Axis("Imbalance, left less right", "kg"), _with_fits(readings.imbalance, runs, 1)
        ),
        Figure(
            "Pressure drop", TIME, Axis("Pressure drop", "kPa"), _with_fits(readings.pressure_drop, runs, 0)
        ),
    ]


def _with_fits(trace: Trace, runs: Sequence[Run], degree: int) -> list[Series]:
    steps = np.diff(trace.time)
    gaps = np.flatnonzero(steps > 5 * (np.median(steps) if len(steps) else 0)) + 1
    time, value = np.insert(trace.time, gaps, np.nan), np.insert(trace.value, gaps, np.nan)
    series = [Series("readings", time, value, "line", 7)]  # broken where readings are missing
    for run in runs:
        window = trace.between(run.start, run.end)
        if len(window) < 3:
            continue
        fitted = (window.value - Trend.fit(window, degree).residual)[[0, -1]]
        label = str(run.fault or "steady window")
        label = "" if any(each.label == label for each in series) else label
        group = 0 if run.fault is None else 1 + list(type(run.fault)).index(run.fault)
        ends = np.array([window.time[0], window.time[-1]])
        series.append(Series("", ends, fitted, "line" if run.accepted else "dashed", group))
        series.append(Series(label, ends, fitted, "points" if run.accepted else "crosses", group))
    return series
