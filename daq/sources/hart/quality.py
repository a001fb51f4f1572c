"""What a HART reply's status means for a sample."""

import math
from typing import NamedTuple

from pydantic import Field

from daq.model.samples import Quality
from daq.model.settings import Pascals, Settings
from daq.sources.base import Input
from drivers.errors import InstrumentError
from drivers.hart import Measurement, Status
from drivers.hart.replies import Variable
from drivers.hart.status import NOT_UPDATED
from drivers.hart.units import ABSOLUTE


class Verdict(NamedTuple):
    raw: float
    quality: Quality
    cause: str = ""


class Measure(Settings):
    """A channel's `measure` table."""

    atmosphere: Pascals | None = Field(None, ge=0, lt=120e3)  # taken off an absolute pressure


def _unusable(variable: Variable | None, wanted: Input) -> str:
    if variable is None:
        return f"it has no variable '{wanted.input}'; give it one at the transmitter, or choose another input"
    name = variable.unit.name
    if variable.unit.si != wanted.unit:
        return f"it reports in {name}, which cannot be turned into {wanted.unit}; set its unit or output"
    if name == ABSOLUTE and "atmosphere" not in wanted.options:
        return (
            f"it reports absolute pressure ({name}), where gauge pressure is expected; give the channel the "
            'air pressure to take off, as in measure = { atmosphere = "101.3 kPa" }'
        )
    return ""


def judge(measurement: Measurement, wanted: Input, *, fixed: bool, parked: bool) -> Verdict:
    """A `parked` current is fixed for good, as in multidrop, and the digital value is the one in use."""
    digital, status = wanted.input != "current", measurement.status
    variable = measurement.variables.get(wanted.input)
    if Status.MALFUNCTION in status:
        return Verdict(math.nan, Quality.DEVICE_FAULT, Status.MALFUNCTION.words[0])
    if digital and (cause := _unusable(variable, wanted)):
        return Verdict(math.nan, Quality.DEVICE_FAULT, cause)
    value = variable.value - (Measure(**wanted.options).atmosphere or 0) if variable else measurement.current
    if not math.isfinite(value):
        return Verdict(math.nan, Quality.DEVICE_FAULT, "the transmitter has no value to give")
    if measurement.warning == NOT_UPDATED:
        return Verdict(math.nan, Quality.STALE, "the transmitter warns that its reading was not updated")
    if parked and not digital:
        return Verdict(
            value, Quality.LOOP_FAULT, "the loop current is parked, as for multidrop; read 'pv' instead"
        )
    if fixed and not parked:
        return Verdict(value, Quality.CALIBRATING)
    # One flag stands for all the further variables, so none of them is believed while it is set.
    limit = Status.PV_OUT_OF_LIMITS if wanted.input in ("pv", "current") else Status.OTHER_OUT_OF_LIMITS
    if limit in status:
        return Verdict(value, Quality.OVERLOAD, limit.words[0])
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
