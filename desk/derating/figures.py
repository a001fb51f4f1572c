"""A study's predicted curves against its measured points, and its parity plots."""

import math
from typing import Literal

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from analysis.derating import Assessment
from daq.kinds.pump.figures import AXES, FLOW, curve_values
from daq.model.figures import COLOURS, Axis, Figure, Series
from desk.derating.findings import QUANTITIES, band_in_words
from desk.derating.study import Study

GREY = len(COLOURS) - 1
_AFFINITY = {"head": 2, "efficiency": 0}


def _group(number: int) -> int:
    """Grey is kept for water and the guide lines."""
    return number + number // GREY


def _keyed(series: list[Series], style: Literal["dashed", "hollow"]) -> list[Series]:
    """One entry in the legend for all that is out of range."""
    if not any(each.style == style for each in series):
        return series
    return [*series, Series("out of range", np.empty(0), np.empty(0), style, GREY)]


def _apart(assessment: Assessment) -> str:
    return ", each slurry left out" if assessment.fitted and assessment.left_out else ""


def _nominal_speeds(study: Study) -> list[Floats]:
    speeds = [test.points.speed for test in study.tests]
    return np.split(
        pump.nominal_speeds(np.concatenate(speeds)), np.cumsum([len(each) for each in speeds])[:-1]
    )


def slurry_speeds(study: Study) -> list[float]:
    nominal = np.concatenate(_nominal_speeds(study))
    return np.unique(nominal[np.isfinite(nominal)]).tolist()


def busiest_speed(study: Study) -> float:
    """The one at which most slurries were tested."""
    nominal = _nominal_speeds(study)
    return max(slurry_speeds(study), key=lambda speed: sum(speed in each for each in nominal))


def curve_figures(study: Study, assessment: Assessment, speed: float) -> list[Figure]:
    flows = study.pump.flows(speed)
    series: dict[str, list[Series]] = {}
    for name, power in _AFFINITY.items():
        water = curve_values(study.pump.curve, name, flows / speed) * speed**power
        series[name] = [Series("water", flows, water, "line", GREY)]
    each_test = zip(study.tests, _nominal_speeds(study), assessment.left_out_constants, strict=True)
    for number, (test, nominal, constants) in enumerate(each_test):
        if not (here := nominal == speed).any():
            continue
        predicted = assessment.method.curve(study.pump, test.slurry, speed, flows, constants)
        actual, group = test.points.speed[here], _group(number)
        flow = pump.at_speed(test.points.flow[here], 1, actual, speed)
        for name, power in _AFFINITY.items():
            measured = pump.at_speed(getattr(test.points, name)[here], power, actual, speed)
            curve, marked = getattr(predicted, name), predicted.marked
            series[name] += [
                Series(test.slurry.name, flow, measured, "points", group),
                Series("", flows, np.where(marked, np.nan, curve), "line", group),
            ]
            if np.isfinite(curve[marked]).any():
                series[name].append(Series("", flows, np.where(marked, curve, np.nan), "dashed", group))
    title = f"{speed * 60:.0f} rpm; lines by {assessment.method.title}{_apart(assessment)}"
    return [Figure(title, FLOW, AXES[name], _keyed(series[name], "dashed")) for name in QUANTITIES]


def parity_figures(study: Study, assessment: Assessment) -> list[Figure]:
    return [_parity(study, assessment, name) for name in QUANTITIES]


def _parity(study: Study, assessment: Assessment, name: str) -> Figure:
    score, series = assessment.left_out_score or assessment.score, []
    predictions = assessment.left_out or assessment.predictions
    for number, (test, predicted) in enumerate(zip(study.tests, predictions, strict=True)):
        used, marked = study.pump.comparable(test.points), predicted.marked
        x, y, label = getattr(test.points, name), getattr(predicted, name), test.slurry.name
        series.append(Series(label, x[used & ~marked], y[used & ~marked], "points", _group(number)))
        if (odd := used & marked).any():
            series.append(Series("", x[odd], y[odd], "hollow", _group(number)))
    measured = np.concatenate([each.x for each in series])
    ends, band = np.array([measured.min(), measured.max()]), score.band(name)
    series.append(Series("", ends, ends, "line", GREY))
    if math.isfinite(band):
        series += [Series("", ends, ends * (1 + sign * band), "dashed", GREY) for sign in (-1, 1)]
    axes = (Axis(f"{which} {name}", AXES[name].unit) for which in ("Measured", "Predicted"))
    return Figure(
        f"90 % of points: {band_in_words(score, name)}{_apart(assessment)}",
        next(axes),
        next(axes),
        _keyed(series, "hollow"),
    )


def speed_curves(study: Study, assessment: Assessment, speeds: list[float]) -> list[Figure]:
    return [figure for speed in speeds for figure in curve_figures(study, assessment, speed)]
