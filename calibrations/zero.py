"""The quick check before a test: does the unloaded sensor still read zero?"""

import math
from dataclasses import dataclass
from datetime import datetime

from calibrations.errors import CalibrationError
from calibrations.record import Calibration

_USUAL_ACCURACY = 0.0025  # of the range, for a calibration that states none


@dataclass(frozen=True)
class ZeroCheck:
    channel: str
    calibration_id: str
    who: str
    when: datetime
    reading: float  # in SI
    tolerance: float

    @property
    def passed(self) -> bool:
        return abs(self.reading) <= self.tolerance

    @property
    def message(self) -> str:
        if self.passed:
            return f"{self.channel}: the zero is good."
        return (
            f"{self.channel}: the zero is off by {abs(self.reading) / self.tolerance:.1f} times what is "
            "allowed. Check that the sensor is unloaded and its lines are flushed; if so, calibrate it again."
        )


def check_zero(
    calibration: Calibration, signal: float, who: str, when: datetime, tolerance: float | None = None
) -> ZeroCheck:
    """`signal` is a settled average. The check changes no calibration."""
    if not math.isfinite(signal):
        raise CalibrationError("There is no good reading to check the zero with. Check the wiring.")
    if tolerance is None:
        low, high = calibration.covered
        accuracy = calibration.accuracy or _USUAL_ACCURACY * (high - low)
        tolerance = math.hypot(accuracy, calibration.uncertainty(0))
    if not 0 < tolerance < math.inf:
        raise CalibrationError("The tolerance of a zero check must be above zero.")
    when = when if when.tzinfo else when.astimezone()
    return ZeroCheck(
        calibration.channel, calibration.id, who, when, calibration.apply(float(signal)), tolerance
    )
