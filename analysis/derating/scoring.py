"""Predictions held against measurements."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.derating.methods import Method
from analysis.derating.terms import Constants, Prediction, Pump, SlurryTest
from analysis.errors import AnalysisError

SHARE_IN_BAND = 0.9


@dataclass(frozen=True)
class Score:
    """Sizes of relative errors. A point with no prediction is infinitely wrong, so that no method gains
    by passing over the hard ones."""

    errors: dict[str, Floats]  # of "head" and "efficiency"
    count: int
    marked: int

    def band(self, quantity: str) -> float:
        return float(np.quantile(self.errors[quantity], SHARE_IN_BAND, method="inverted_cdf"))

    def share_within(self, quantity: str, band: float) -> float:
        return float(np.mean(self.errors[quantity] <= band))


@dataclass(frozen=True)
class Assessment:
    method: Method
    constants: Constants
    fitted: list[str]
    predictions: list[Prediction]  # one a test, with `constants`
    score: Score
    # Each test predicted from a fit to the others. None if a fit is needed and there are no others.
    left_out: list[Prediction] | None
    left_out_score: Score | None
    left_out_constants: list[Constants]  # one a test; `constants` where none could be left out
    doubts: list[str]


def score(pump: Pump, tests: Sequence[SlurryTest], predictions: Sequence[Prediction]) -> Score:
    used = np.concatenate([pump.comparable(test.points) for test in tests])
    errors = {}
    for name in ("head", "efficiency"):
        predicted = np.concatenate([getattr(each, name) for each in predictions])[used]
        measured = np.concatenate([getattr(test.points, name) for test in tests])[used]
        errors[name] = np.where(np.isnan(predicted), np.inf, np.abs(predicted / measured - 1))
    marked = np.concatenate([each.marked for each in predictions])
    return Score(errors, int(used.sum()), int(marked[used].sum()))


def assess(
    pump: Pump, tests: Sequence[SlurryTest], method: Method, given: Constants | None = None
) -> Assessment:
    """Constants that are not `given` are fitted."""
    given = {name: value for name, value in (given or {}).items() if name in method.constants}
    fitted = method.to_fit(given)
    useful = [index for index, test in enumerate(tests) if pump.comparable(test.points).any()]
    if not useful:
        raise AnalysisError(
            "No slurry point has flow, head and efficiency above zero within the flows of the water test. "
            "Add a slurry test, or check the units of its columns."
        )
    evidence = {index: method.evidence(pump, tests[index]) for index in useful} if fitted else {}

    def constants_without(left_out: int | None) -> Constants:
        others = [each for index, each in evidence.items() if index != left_out]
        return (method.fit(pump, others) if fitted else {}) | given

    def predict(test: SlurryTest, constants: Constants) -> Prediction:
        return method.predict(pump, test.slurry, test.points.speed, test.points.flow, constants)

    constants = constants_without(None)
    predictions = [predict(test, constants) for test in tests]
    left_out, apart = None if fitted else predictions, [constants] * len(tests)
    if fitted and len(useful) > 1:
        apart = [constants_without(index) for index in range(len(tests))]
        left_out = list(map(predict, tests, apart))
    return Assessment(
        method,
        constants,
        fitted,
        predictions,
        score(pump, tests, predictions),
        left_out,
        score(pump, tests, left_out) if left_out else None,
        apart,
        method.doubts(pump, {name: constants[name] for name in fitted}),
    )
