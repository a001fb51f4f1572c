"""A whole log, through the same segmenter as the live rig."""

from collections.abc import Mapping, Sequence

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError
from analysis.steadiness.segmenter import Segmenter
from analysis.steadiness.terms import Criterion, Stretch, Timing


def segment(
    signals: Mapping[str, tuple[Floats, Floats]],
    criteria: Sequence[Criterion],
    min_duration: float | None = None,
) -> list[Stretch]:
    """The stretches of a whole log, given (time, value) by name. The defaults lengthen for a slow log."""
    interval = 0.0
    for criterion in criteria:
        if criterion.name not in signals:
            raise AnalysisError(f"There are no readings of {criterion.label} to judge steadiness by.")
        time = np.asarray(signals[criterion.name][0], float)
        steps = np.diff(time[np.isfinite(time)])
        if (steps < 0).any():
            raise AnalysisError(f"The times of {criterion.label} run backwards. Sort the log by time.")
        if steps.any():
            interval = max(interval, float(np.median(steps[steps > 0])))
    timing = Timing.at_interval(interval, min_duration)
    segmenter = Segmenter(criteria, timing.min_duration, timing.longest_gap)
    for criterion in criteria:
        segmenter.feed(criterion.name, *signals[criterion.name])
    return segmenter.finish()
