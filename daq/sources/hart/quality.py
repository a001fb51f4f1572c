"""What a HART reply's status means for a sample."""

import math
from typing import NamedTuple

from daq.model.samples import Quality
from daq.sources.base import Input
from drivers.errors import InstrumentError
from drivers.hart import Measurement, Status
from drivers.hart.status import NOT_UPDATED


class Verdict(NamedTuple):
    raw: float
    quality: Quality
    cause: str = ""


def judge(measurement: Measurement, wanted: Input, *, fixed: bool, parked: bool) -> Verdict:
    """A `parked` current is fixed for multidrop, where the digital value is the one in use."""
    digital, unit, status = wanted.input == "pv", measurement.unit, measurement.status
    value = measurement.pv if digital else measurement.current
    if Status.MALFUNCTION in status:
        return Verdict(math.nan, Quality.DEVICE_FAULT, Status.MALFUNCTION.words[0])
    if digital and unit.si != wanted.unit:
        cause = (
            f"it reports in {unit.name}, which cannot be turned into {wanted.unit}; set its unit or output"
        )
        return Verdict(math.nan, Quality.DEVICE_FAULT, cause)
    if not math.isfinite(value):
        return Verdict(math.nan, Quality.DEVICE_FAULT, "the transmitter has no value to give")
    if measurement.warning == NOT_UPDATED:
        return Verdict(math.nan, Quality.STALE, "the transmitter warns that its reading was not updated")
    if parked and not digital:
        return Verdict(
            value, Quality.LOOP_FAULT, "the loop current is parked for multidrop; read 'pv' instead"
        )
    if fixed and not parked:
        return Verdict(value, Quality.CALIBRATING)
    if Status.PV_OUT_OF_LIMITS in status:
        return Verdict(value, Quality.OVERLOAD, Status.PV_OUT_OF_LIMITS.words[0])
    if Status.CURRENT_SATURATED in status and not digital:
        return Verdict(value, Quality.OUT_OF_RANGE, Status.CURRENT_SATURATED.words[0])
    if measurement.warning:
        return Verdict(
            value, Quality.GOOD, f"readings come with warning {measurement.warning}; see its manual"
        )
    return Verdict(value, Quality.GOOD)


def trusted_pv(measurement: Measurement, si_unit: str | None = None) -> float:
    """The primary variable, or an InstrumentError that says why it cannot be used."""
    wanted = Input("", "pv", {}, si_unit or measurement.unit.si or "SI")
    verdict = judge(measurement, wanted, fixed=False, parked=False)
    if verdict.quality is not Quality.GOOD:
        raise InstrumentError(f"The reading cannot be used: {verdict.cause}.")
    return verdict.raw
