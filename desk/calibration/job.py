"""A wizard at work on a live channel."""

import math
from concurrent.futures import Future
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np

from calibrations import procedures
from calibrations.errors import CalibrationError
from calibrations.procedures import Procedure, Range
from calibrations.record import SUPPLY_DROP, Calibration, Point, nominal_calibration, same_range
from calibrations.settling import Settling
from calibrations.wizard import Wizard
from calibrations.zero import ZeroCheck, check_zero
from daq.calibration.fitting import methods, procedure_for, usual_range
from daq.calibration.listing import between
from daq.link.commands import AdjustTransmitter, HoldChannel, ReadReference, SaveZeroCheck
from daq.link.live import LiveTest
from daq.model import units
from daq.model.combining import at_times
from daq.model.samples import Quality
from daq.rig.conversion import Converter
from drivers.hart import Configuration

LOOK_BACK = 120.0  # s
_SOUND = (Quality.GOOD, Quality.CALIBRATING, Quality.WRONG_SCALE)  # the raw reading is, whatever the value
_WHY_BAD = {
    Quality.OUT_OF_RANGE: "The signal is past the end of the transmitter's range. Ease the load a little; "
    "with no load, set the zero.",
    Quality.OVERLOAD: "The input is in overload. Check the wiring and the range.",
    Quality.LOOP_FAULT: "The current loop has a fault. Check its wiring and supply.",
}


@dataclass(frozen=True)
class Signature:
    """What the operator adds to the points."""

    who: str
    valid_until: datetime
    sensor_serial: str = ""
    reference_instrument: str = ""
    reference_uncertainty: float = 0.0
    reference_uncertainty_of_reading: float = 0.0

    def __post_init__(self) -> None:
        if not self.who.strip():
            raise CalibrationError("Enter the name of whoever did the calibration.")
        if self.valid_until.timestamp() <= datetime.now().timestamp():
            raise CalibrationError("'Valid until' has to be a day in the future.")


def transmitter_of(test: LiveTest, channel: str) -> str:
    """The channel's own HART transmitter; empty if it has none."""
    settings = test.rig.channels[channel]
    named = settings.transmitter, settings.instrument
    return next((each for each in named if each in test.status.transmitters), "")


def configuration_of(test: LiveTest, channel: str) -> Configuration | None:
    """What HART last said about it, with no I/O."""
    name = transmitter_of(test, channel)
    known = test.status.transmitters[name].configuration if name else None
    return known if known and known.si_unit == test.rig.channels[channel].si else None


def present_range(test: LiveTest, channel: str) -> Range | None:
    if known := configuration_of(test, channel):
        return known.lower, known.upper
    previous = test.status.calibrations.get(channel)
    return (previous and previous.transmitter_range) or test.rig.channels[channel].range


def nominal(test: LiveTest, channel: str, limits: Range, signature: Signature) -> Calibration:
    """The rig file's signal, such as 1-5 V, taken to stand for `limits`."""
    settings = test.rig.channels[channel]
    assert settings.signal
    _require_range(test, channel, limits)
    made = nominal_calibration(
        channel,
        settings.signal[:2],
        limits,
        who=signature.who.strip(),
        when=datetime.now(),
        unit=settings.si,
        signal_unit=settings.signal.unit,
        accuracy_of_reading=settings.accuracy.of_reading,
        sensor_serial=signature.sensor_serial,
    )
    return replace(made, valid_until=signature.valid_until, simulated=test.rig.rig.simulated)


def _require_range(test: LiveTest, channel: str, limits: Range) -> None:
    known = configuration_of(test, channel)
    if known and not same_range(limits, (known.lower, known.upper)):
        unit = test.channels[channel].unit
        raise CalibrationError(
            f"The transmitter's range is {between((known.lower, known.upper), unit)}, "
            f"not {between(limits, unit)}. Set it first."
        )


class Job:
    """It holds the channel from its making until `ReleaseChannel`. Making it and `log_zero` wait."""

    def __init__(self, test: LiveTest, channel: str, procedure: Procedure, limits: Range | None) -> None:
        """`limits` is the range that the transmitter is to have, if that is part of the procedure."""
        self.test, self.channel, self.procedure, self.limits = test, channel, procedure, limits
        self.info = test.channels[channel]
        self.previous = test.status.calibrations.get(channel)
        self._converter = Converter(test.rig.channels[channel], self.info.raw_unit)
        self._converter.use(self.previous)
        comparable = self.previous and not self.previous.range_differs(limits)
        self.wizard = Wizard(procedure, channel, self.previous if comparable else None)
        self.transmitter = transmitter_of(test, channel)
        self._read_from: dict[Point, str] = {}  # the transmitter that gave a point's reference
        self._spoiled = ""
        # A zero so far out that the current is off its scale is a failed check, not a bad reading.
        self._sound = (*_SOUND, Quality.OUT_OF_RANGE) if procedure.name == procedures.ZERO_CHECK else _SOUND
        self._first_supply: float | None = None
        self._first_point_at = math.inf
        self.blocks_pump = test.send(HoldChannel(channel, bool(procedure.afterwards))).result()
        test.log("calibration", f"{self.info.label}: begun. {procedures.TITLES[procedure.name]}")
        self.wizard.average_from(test.now())

    @classmethod
    def calibration(
        cls, test: LiveTest, channel: str, method: str, limits: Range, side_by_side: bool = False
    ) -> "Job":
        procedure = procedure_for(test, channel, method, limits, side_by_side)
        sets_range = any(step.action for step in procedure.steps)
        return cls(test, channel, procedure, limits if sets_range else None)

    @classmethod
    def zero_check(cls, test: LiveTest, channel: str) -> "Job":
        method = methods(test, channel)[0]
        if not (limits := usual_range(test, channel, method) or present_range(test, channel)):
            label = test.channels[channel].label
            raise CalibrationError(f"Give {label} a range in the rig file, to judge its zero against.")
        if "damaged" in test.status.calibration_warnings.get(channel, {}):
            raise CalibrationError("Its calibration cannot be read, so there is no zero to check.")
        return cls(test, channel, procedures.zero_check(procedure_for(test, channel, method, limits)), None)

    @property
    def signal(self) -> float:
        reading = self.test.read(self.channel)
        return reading.raw if reading.quality in self._sound else math.nan

    @property
    def reading(self) -> float:
        """At the sensor, by the scale that it had before; by the nominal one if its range is a new one."""
        converter = self._converter
        then = (self.previous and self.previous.transmitter_range) or converter.channel.range
        if self.limits and then and (signal := converter.signal) and not same_range(then, self.limits):
            low, high = self.limits
            return low + (self.signal - signal.low) / (signal.high - signal.low) * (high - low)
        return converter.slope * self.signal + converter.intercept

    def observe(self) -> Settling:
        times, signal, supply = self._readings()
        settling = self.wizard.observe(times, signal, supply)
        if supply is not None and self._first_supply:
            since = supply[times > self._first_point_at] / self._first_supply
            if (since < 1 - SUPPLY_DROP).any():
                self._spoiled = (
                    "The load cell's supply dropped, which voids the points. Cancel and start again."
                )
        quality = self.test.read(self.channel).quality
        if self._spoiled:
            settling = Settling(False, self._spoiled)
        elif quality not in self._sound and (settling.steady or quality in _WHY_BAD or supply is None):
            words = f"There is no good reading ({quality.words}). Check the instrument and its cable."
            settling = Settling(False, _WHY_BAD.get(quality, words))
        if settling is not self.wizard.settling:
            self.wizard.settling, self.wizard.unmoved = settling, ""
        return settling

    def confirm(self) -> None:
        if self.limits and self.wizard.step and self.wizard.step.action == "set range":
            _require_range(self.test, self.channel, self.limits)
        self.observe()
        self.wizard.confirm()

    def record(self, reference: float | None = None, *, read_from: str = "") -> None:
        """`read_from` names the transmitter that gave the reference, if one did."""
        self.observe()
        self._read_from[self.wizard.record(reference)] = read_from
        if (ratio := self.test.rig.channels[self.channel].ratio) and self._first_supply is None:
            self._first_point_at, self._first_supply, *_ = self.test.read(ratio[1])

    def adjust(self) -> Future[Any]:
        """Does the present step over HART: sets the range or the zero."""
        step, name = self.wizard.step, self.transmitter
        assert step and step.action and self.limits
        if step.action == "set range":
            return self.test.send(AdjustTransmitter(name, "set_range", self.limits))
        return self.test.send(AdjustTransmitter(name, "zero"))

    def adjusted(self, answer: Configuration | float, unit: str) -> str:
        """What the transmitter said afterwards, in words."""
        if isinstance(answer, Configuration):
            return f"The transmitter confirms its range: {between((answer.lower, answer.upper), unit)}."
        return f"The transmitter confirms its zero: it reads {self.in_words(answer, unit)}."

    def in_words(self, value: float, unit: str) -> str:
        """To the same decimals all through the procedure."""
        targets = (abs(step.target or 0) for step in self.procedure.steps)
        span = max(targets, default=0) or 400 * self.procedure.rule.accuracy
        decimals = max(3 - math.floor(math.log10(units.from_si(span, unit))), 0)
        number = f"{units.from_si(value, unit):z.{decimals}f}" if math.isfinite(value) else "–"
        return f"{number} {units.symbol(unit)}"

    @property
    def references_read(self) -> set[str]:
        """The transmitters that gave the reference of a point that is kept."""
        return {name for point in self.wizard.points if (name := self._read_from.get(point))}

    def references(self) -> list[str]:
        """The transmitters that can be read as the reference, its own first."""
        found = [
            name
            for name, each in self.test.status.transmitters.items()
            if each.configuration and each.configuration.si_unit == self.procedure.unit
        ]
        return sorted(found, key=lambda name: name != self.transmitter)

    def read_reference(self, transmitter: str) -> Future[float]:
        return self.test.send(ReadReference(transmitter, self.procedure.unit))

    def finish(self, signature: Signature) -> Calibration:
        """Accepted or failed, for `SaveCalibration`."""
        self.observe()
        if self._spoiled:
            raise CalibrationError(self._spoiled)
        if not signature.reference_instrument.strip():
            raise CalibrationError("Enter the reference used: which gauge, meter or weights.")
        if self.limits:
            _require_range(self.test, self.channel, self.limits)
        # A transmitter held against its own digital reading keeps all of its sensor's error.
        least = self.procedure.rule.accuracy if self.transmitter in self.references_read else 0.0
        looped = self._converter.signal and self.transmitter
        made = self.wizard.finish(
            signature.who,
            datetime.now(),
            sensor_serial=signature.sensor_serial,
            reference_instrument=signature.reference_instrument,
            reference_uncertainty=max(signature.reference_uncertainty, least),
            reference_uncertainty_of_reading=signature.reference_uncertainty_of_reading,
            transmitter_range=self.limits or (present_range(self.test, self.channel) if looped else None),
            valid_until=signature.valid_until,
        )
        return replace(made, simulated=self.test.rig.rig.simulated)

    def log_zero(self, who: str) -> ZeroCheck:
        """Judges a zero check's point by the scale in force, and keeps the result."""
        test, now = self.test, datetime.now()
        scale = self.previous or self._rig_file_scale(now)
        tolerance = None if scale.fit else self.procedure.rule.accuracy
        check = check_zero(scale, self.wizard.points[0].signal, who.strip(), now, tolerance)
        test.send(SaveZeroCheck(check)).result()
        read, allowed = (units.show(each, self.info.unit, 3) for each in (check.reading, check.tolerance))
        words = f"{self.info.label}: zero check {'passed' if check.passed else 'FAILED'}, {read} (±{allowed})"
        test.log("calibration" if check.passed else "warning", words, reading=check.reading, who=check.who)
        return check

    def _rig_file_scale(self, now: datetime) -> Calibration:
        slope, intercept = self._converter.nominal
        line = nominal_calibration(self.channel, (0, 1), (intercept, intercept + slope), who="", when=now)
        return replace(line, id="")

    def _readings(self) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
        test = self.test
        samples = test.recent(self.channel, max(LOOK_BACK, 9 * self.procedure.average_for))
        signal = np.where(np.isin(samples.quality, self._sound), samples.raw, np.nan)
        if not (ratio := test.rig.channels[self.channel].ratio):
            return samples.time, signal, None
        supply = test.recent(ratio[1], LOOK_BACK + 10)
        return samples.time, signal, at_times(supply, samples.time)[0]
