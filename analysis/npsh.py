"""The NPSH that a pump requires: the NPSHa at which its head, or its flow, has fallen 3 % for good."""

import math
from dataclasses import dataclass

import numpy as np

from analysis.arrays import Floats
from analysis.errors import AnalysisError

DROP = 0.03
LEVEL = 0.005  # readings this close to the reference show no fall yet
WIDEST_BRACKET = 0.12  # of NPSHa; a straight line across the knee is then good to about 1 %
FASTEST_FALL = 0.01  # of NPSHa in a second: three seconds of lag between instruments then cost 3 %
MOST_STEPS = 60  # a longer record is a log, whose noise would pass for recoveries


@dataclass(frozen=True)
class Drop:
    """`required` and the readings on either side of it are NaN if the drop was not reached."""

    reference: float  # head or flow with ample NPSHa
    lowest: float  # NPSHa tried
    last_share: float  # of the reference, there
    dips: tuple[float, ...]  # NPSHa where it was 3 % down but came back
    began_level: bool
    required: float = math.nan
    above: float = math.nan
    below: float = math.nan
    readings_past: int = 0

    @property
    def reached(self) -> bool:
        return self.readings_past > 0

    @property
    def confirmed(self) -> bool:
        """One low reading at the end could still be a passing dip."""
        return self.readings_past > 1

    @property
    def coarse(self) -> bool:
        return self.below < (1 - WIDEST_BRACKET) * self.above


def find_drop(npsh_available: Floats, value: Floats) -> Drop:
    """The readings may come in any order. NaN is left out."""
    known = np.isfinite(npsh_available + value)
    if not known.any():
        raise AnalysisError("No row has both NPSHa and head or flow. Check those columns.")
    order = np.lexsort((-value[known], -npsh_available[known]))
    npsh, value = npsh_available[known][order], value[known][order]
    if len(npsh) > 2 * MOST_STEPS:
        npsh, value = (
            np.array([np.median(part) for part in np.array_split(each, MOST_STEPS)]) for each in (npsh, value)
        )
    reference = _reference(npsh, value)
    if reference <= 0:
        raise AnalysisError("The pump gives nothing at the highest NPSHa. Leave out the rows taken at rest.")
    share = value / reference
    down = share <= 1 - DROP + 1e-12
    last = int(np.flatnonzero(~down)[-1])
    began_level = int(np.count_nonzero(np.abs(share[:4] - 1) <= 2 * LEVEL)) > 1
    found = (
        reference,
        float(npsh[-1]),
        float(share[-1]),
        tuple(npsh[:last][down[:last]].tolist()),
        began_level,
    )
    if last == len(npsh) - 1:
        return Drop(*found)
    required = float(np.interp(1 - DROP, share[[last + 1, last]], npsh[[last + 1, last]]))
    return Drop(*found, required, float(npsh[last]), float(npsh[last + 1]), len(npsh) - 1 - last)


def _reference(npsh: Floats, value: Floats) -> float:
    """From the top third of the range, which leaves out the slight rise that may come before the fall."""
    ample = value[npsh >= npsh[0] - (npsh[0] - npsh[-1]) / 3]
    if len(ample) >= 3:
        return float(np.median(ample))
    if len(value) < 3:
        return float(value[0])
    falling = value[2] < (1 - LEVEL) * min(value[:2])
    rising = (1 + LEVEL) * value[0] < value[1] < value[2] < (1 + DROP) * value[0]
    return float(value[0] if falling or rising else np.median(value[:3]))


def fall_rate(time: Floats, npsh_available: Floats, around: float) -> float:
    """How fast a log passed through this NPSHa, as a share of it in a second. NaN if it never did."""
    known = np.isfinite(npsh_available)
    time, npsh = time[known], npsh_available[known]
    past = np.flatnonzero(npsh < around)
    before = np.flatnonzero(npsh[: past[0] if len(past) else 0] > 1.15 * around)
    if not len(before):
        return math.nan
    first, last = before[-1], past[0]
    return float((npsh[first] - npsh[last]) / around / max(time[last] - time[first], 1e-3))
