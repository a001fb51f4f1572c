"""Working on a test set: its files, its settings and the operator's overrules, with or without a test."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from analysis.tube import WATER_BAND, WaterCheck
from analysis.tube.points import PointArrays
from daq.kinds.base import Results
from daq.kinds.tubes.results import analyse
from daq.kinds.tubes.sets import Member, TubeSet


class Row(NamedTuple):
    member: Member
    tube: str
    rate: float  # 8V/D
    stress: float
    verdict: str  # laminar or turbulent; for water, how far it is from the law


class Overview(NamedTuple):
    """All that a window shows of a set."""

    found: TubeSet
    rows: list[Row]
    results: Results
    checks: dict[str, WaterCheck]  # by the tube's name; empty unless the fluid is water


def overview(found: TubeSet, context: Mapping[str, Any]) -> Overview:
    analysis, points = analyse(found, context), found.points
    data, rows = PointArrays(points), []
    deviations = {name: iter(check.deviation) for name, check in analysis.checks.items()}
    for index, (member, point) in enumerate(zip(found.members, points, strict=True)):
        deviation, verdict = next(deviations.get(point.tube.name, iter(())), math.nan), ""
        if not data.usable[index]:
            verdict = "no values"
        elif analysis.curve and analysis.curve.outliers[index]:
            verdict = "outlier, left out"
        elif analysis.curve and analysis.curve.settling:
            verdict = "settling"
        elif analysis.curve:
            verdict = "laminar" if analysis.curve.laminar[index] else "turbulent"
            verdict += " (overruled)" if point.laminar is not None else ""
        elif math.isfinite(deviation):
            verdict = f"{'✔' if abs(deviation) <= WATER_BAND else '✖'} {100 * deviation:+.1f} %"
        rows.append(Row(member, point.tube.name, float(data.rate[index]), float(data.stress[index]), verdict))
    return Overview(found, rows, Results(analysis.figures, analysis.statements), analysis.checks)
