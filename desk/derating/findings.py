"""What a study shows, as tables and sentences."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.arrays import Floats
from analysis.derating import Assessment, PumpPoints, Score, viscous
from analysis.pump import at_speed
from analysis.pump_comparison import ratios
from daq.kinds.pump.figures import nearest_speed
from daq.kinds.pump.forecast import constants_in_words
from daq.model.units import from_si, show
from daq.model.wording import counted, titled
from daq.record import label_of
from desk.derating.study import Study

QUANTITIES = ("head", "efficiency")
SCORE_HEADERS = (
    "Method", "Head, left out", "Efficiency, left out", "Head, all fitted", "Efficiency, all fitted",
    "Constants",
)  # fmt: skip
POINT_UNITS = {
    "speed": "rpm", "flow": "L/s", "head": "m", "head_ratio": "1", "predicted_head": "m",
    "efficiency": "%", "efficiency_ratio": "1", "predicted_efficiency": "%",
}  # fmt: skip
POINT_HEADERS = ("Slurry", *(titled(label_of(name), unit) for name, unit in POINT_UNITS.items()), "Marks")
POINTS = (
    "Predicted with the constants fitted to all slurries, so it differs from a plot with each slurry "
    "left out. A ratio is measured, slurry over water."
)
SCORING = (
    "Each band holds 90 % of the points. “Left out”: every slurry is predicted from a fit to the others, "
    "which is what to expect of a new slurry."
)


def band_in_words(score: Score | None, quantity: str) -> str:
    if score is None:
        return "needs 2 slurries"
    band = score.band(quantity)
    return f"±{100 * band:.1f} %" if math.isfinite(band) else "too few predicted"


def score_rows(assessments: Iterable[Assessment]) -> list[list[str]]:
    return [
        [
            each.method.title,
            *(
                band_in_words(score, name)
                for score in (each.left_out_score, each.score)
                for name in QUANTITIES
            ),
            (constants_in_words(each.constants) or "none")
            + (" (given)" * bool(each.constants and not each.fitted)),
        ]
        for each in assessments
    ]


def statements(study: Study, assessment: Assessment) -> list[str]:
    title, shown = assessment.method.title, assessment.left_out or assessment.predictions
    score = assessment.left_out_score or assessment.score
    if not assessment.fitted:
        how = "Nothing is fitted."
    elif assessment.left_out:
        how = "Each slurry is left out of its own fit."
    else:
        how = "The one slurry is fitted to itself, which flatters the method. Add another."
    head, efficiency = (band_in_words(score, name) for name in QUANTITIES)
    said = [f"{title}, 90 % of {score.count} points: head {head}, efficiency {efficiency}. {how}"]
    if unscored := sum(len(test.points.flow) for test in study.tests) - score.count:
        said.append(
            f"{counted(unscored, 'point')} not scored: the valve was shut, a reading is missing, "
            "or the flow is far outside the water test's."
        )
    marks = Counter(
        reason for each in shown for reason, where in each.marks.items() for _ in np.flatnonzero(where)
    )
    said += [f"{counted(count, 'point')} marked: {reason}." for reason, count in marks.items()]
    return said + _interval_words(study, assessment) + assessment.doubts + list(assessment.method.caveats)


def predicted_ranges(study: Study, assessment: Assessment, number: int) -> dict[str, Floats]:
    """The least and greatest prediction of each point over a slurry's plausible rheologies, as two rows."""
    test, method = study.tests[number], assessment.method
    duty = (test.points.speed, test.points.flow, assessment.constants)
    found = [assessment.predictions[number]] + [
        method.predict(study.pump, replace(test.slurry, rheology=each), *duty)
        for each in study.file.fluids[number].plausible_fluids()
    ]
    return {
        name: np.array([pick.reduce([getattr(each, name) for each in found]) for pick in (np.fmin, np.fmax)])
        for name in QUANTITIES
    }


def _interval_words(study: Study, assessment: Assessment) -> list[str]:
    said = []
    for number, (entry, test) in enumerate(zip(study.file.fluids, study.tests, strict=True)):
        predicted = assessment.predictions[number]
        scored = study.pump.comparable(test.points) & (predicted.head > 0) & (predicted.efficiency > 0)
        if entry.plausible and scored.any():
            head, efficiency = (
                100 * np.abs(ends[:, scored] / getattr(predicted, name)[scored] - 1).max()
                for name, ends in predicted_ranges(study, assessment, number).items()
            )
            said.append(
                f"{entry.name}: within its rheology's 95 % interval, the predicted head moves by up to "
                f"{head:.1f} %, and the efficiency by up to {efficiency:.1f} %."
            )
    return said


def screenings(study: Study) -> list[str]:
    """Davidson and Bertele's rule at the slowest speed, where viscosity matters most."""
    speed, best = min(study.pump.speeds), study.pump.best
    duty = (best.flow * speed, best.head * speed**2)
    said = [
        f"Water's best efficiency is {show(best.efficiency, '%', 3)}, at {show(duty[0], 'L/s', 3)} and "
        f"{show(duty[1], 'm', 3)} at {show(speed, 'rpm')}. By Davidson and Bertele, viscosity hardly matters "
        f"there below {show(viscous.screening_viscosity(*duty), 'cSt', 3)}."
    ]
    for slurry in (test.slurry for test in study.tests):
        viscosity = slurry.high_shear_slope / slurry.density
        verdict = viscous.screening(viscosity, *duty)
        said.append(f"{slurry.name}: {show(viscosity, 'cSt', 3)} at high shear; {verdict}.")
    return said


def _measured_ratios(study: Study, points: PumpPoints) -> Floats:
    """Of head and of efficiency, as a pump test shows them: against the water curve nearest in speed."""
    found, speeds = np.full((2, len(points.flow)), np.nan), list(study.water_curves)
    nearest = [nearest_speed(speeds, each)[0] if speeds and each > 0 else None for each in points.speed]
    for speed, water in study.water_curves.items():
        own = np.array([each == speed for each in nearest])
        flow = at_speed(points.flow[own], 1, points.speed[own], speed)
        head = at_speed(points.head[own], 2, points.speed[own], speed)
        found[:, own] = ratios(water, flow, head, points.efficiency[own])
    return found


def point_rows(study: Study, assessment: Assessment) -> list[dict[str, Any]]:
    """Every point in the order of its file, in SI."""
    rows = []
    for number, (test, predicted) in enumerate(zip(study.tests, assessment.predictions, strict=True)):
        points, nothing = test.points, np.full(len(test.points.flow), np.nan)
        apart = assessment.left_out[number] if assessment.left_out else None
        head_ratio, efficiency_ratio = _measured_ratios(study, points)
        columns: Mapping[str, Any] = {
            "speed": points.speed,
            "flow": points.flow,
            "head": points.head,
            "efficiency": points.efficiency,
            "predicted_head": predicted.head,
            "predicted_efficiency": predicted.efficiency,
            "left_out_head": apart.head if apart else nothing,
            "left_out_efficiency": apart.efficiency if apart else nothing,
            "head_ratio": head_ratio,
            "efficiency_ratio": efficiency_ratio,
            "scored": study.pump.comparable(points),
        }
        ranges = predicted_ranges(study, assessment, number) if study.file.fluids[number].plausible else {}
        rows += [
            {"fluid": test.slurry.name}
            | {f"predicted_{name}_interval": ends[:, at].tolist() for name, ends in ranges.items()}
            | {name: values[at].item() for name, values in columns.items()}
            | {"marks": predicted.reasons(at), "left_out_marks": apart.reasons(at) if apart else []}
            for at in range(len(points.flow))
        ]
    return rows


def point_table(study: Study, assessment: Assessment) -> list[list[str]]:
    def marks(row: dict[str, Any]) -> str:
        apart = [f"when left out: {each}" for each in row["left_out_marks"] if each not in row["marks"]]
        return "; ".join(row["marks"] + apart)

    def cell(value: float, unit: str) -> str:
        decimals = {"rpm": 0, "m": 2, "1": 3}.get(unit, 1)
        return f"{from_si(value, unit):z.{decimals}f}" if math.isfinite(value) else "–"

    return [
        [
            row["fluid"],
            *(cell(row[name], unit) for name, unit in POINT_UNITS.items()),
            marks(row),
        ]
        for row in point_rows(study, assessment)
    ]
