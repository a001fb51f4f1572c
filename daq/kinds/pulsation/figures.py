"""The trace, mean cycle and spectrum of a pulsation. `axis` names the channel and the unit to show."""

from collections.abc import Mapping
from typing import Literal

import numpy as np

from analysis.arrays import Floats
from analysis.pulsation import Pulsation, Spectrum, spectrum
from daq.kinds.steady_figure import TIME, trace
from daq.model import units
from daq.model.figures import Axis, Figure, Series

ORDERS_SHOWN = 12
SCOPE_CYCLES = 3
FREQUENCY = Axis("Frequency", "Hz")


def pulsation_figures(axis: Axis, time: Floats, value: Floats, result: Pulsation) -> list[Figure]:
    mean = Series("mean", time[[0, -1]], np.full(2, result.mean), "dashed", 1)
    figures = [Figure("Readings", TIME, axis, [trace("", time, value, 0), mean])]
    if result.pulsating:
        figures.append(mean_cycle_figure(axis, {"mean cycle": result}))
    return [*figures, spectrum_figure(axis, spectrum(time, value), result.frequency)]


def mean_cycle_figure(axis: Axis, results: Mapping[str, Pulsation]) -> Figure:
    """Several results, by label, are overlaid."""
    series = []
    for group, (label, result) in enumerate(results.items()):
        if cycle := result.mean_cycle:
            series.append(Series("", cycle.phase, cycle.mean, "band", group, y_error=cycle.spread))
            series.append(Series(label, cycle.phase, cycle.mean, "dashed" if group % 2 else "line", group))
    return Figure("Mean cycle, ± 1 σ", Axis("Part of a cycle", "%"), axis, series)


def harmonics_figure(axis: Axis, results: Mapping[str, Pulsation]) -> Figure:
    series = [harmonics(label, result, group) for group, (label, result) in enumerate(results.items())]
    return Figure("Harmonics", FREQUENCY, Axis("Amplitude", axis.unit), series)


def harmonics(label: str, result: Pulsation, group: int) -> Series:
    frequencies = result.frequency * np.arange(1, len(result.harmonics) + 1, dtype=np.float64)
    strong = result.harmonics >= 0.02 * result.harmonics.max(initial=0)
    style: Literal["points", "hollow"] = "hollow" if group else "points"  # so that none hides the first
    return Series(label, frequencies[strong], result.harmonics[strong], style, group)


def scope_figure(
    axis: Axis, time: Floats, value: Floats, result: Pulsation, overlay: Pulsation | None
) -> Figure:
    """The last few whole cycles, from a trigger, so that the trace stands still."""
    if len(result.triggers) < 2:
        return Figure("Trace, not triggered", TIME, axis, [trace("", time - time[0], value, 0)])
    first, last = result.triggers[-SCOPE_CYCLES - 1 :][[0, -1]]
    rows = slice(max(int(time.searchsorted(first)) - 1, 0), time.searchsorted(last) + 1)
    series = [
        trace("", time[rows] - first, value[rows], 0),
        Series("mean", np.array([0, last - first]), np.full(2, result.mean), "dashed", 7),
    ]
    if overlay and (cycle := overlay.mean_cycle):
        times = np.linspace(0, last - first, 400)
        shape = np.interp(times * overlay.frequency % 1, cycle.phase, cycle.mean)
        series.append(Series("", times, shape, "dashed", 1))
    return Figure("Triggered trace", TIME, axis, series)


def spectrum_figure(
    axis: Axis, lines: Spectrum, first_order: float, marks: str = "orders 1, 2, ..."
) -> Figure:
    """Marks the multiples of `first_order`, the pump's or the pulsation's frequency, unless it is NaN."""
    highest = (ORDERS_SHOWN + 0.5) * first_order if first_order > 0 else np.inf
    frequency, amplitude = (each[lines.frequency <= highest] for each in lines)
    series = [trace("", frequency, amplitude, 0)]
    if first_order > 0:
        orders = first_order * np.arange(1, ORDERS_SHOWN + 1)
        orders = orders[orders <= frequency[-1]]
        series.append(Series(marks, orders, np.interp(orders, frequency, amplitude), "hollow", 2))
    shown = units.lookup(axis.unit)  # an amplitude is a difference, which °C would offset
    return Figure(
        "Spectrum",
        FREQUENCY,
        Axis("Amplitude", shown.si if shown.offset else axis.unit),
        series,
    )
