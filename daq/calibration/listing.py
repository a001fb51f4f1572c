"""A channel's history and a calibration's figures in words, the same on screen, terminal and paper."""

import math
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from calibrations.errors import CalibrationError
from calibrations.fit import Fit, Shift, shift
from calibrations.history import Drift, History, RollBack, Voiding, why_void
from calibrations.procedures import TITLES
from calibrations.record import Calibration
from calibrations.zero import ZeroCheck
from daq.errors import InputError
from daq.model import units
from daq.model.settings import read_text
from daq.rig.model import Rig, parse_rig

Lines = list[tuple[str, str]]
_USUAL_UNITS = {"Pa": "kPa", "m^3/s": "L/s", "rev/s": "rpm", "V/V": "mV/V", "A": "mA"}


def usual_unit(si: str) -> str:
    return _USUAL_UNITS.get(si, si)


def open_history(path: Path) -> tuple[History, Rig | None]:
    """`path` is a rig file, or a folder of calibrations."""
    if path.is_dir():
        history = History(path)
        if not history.channels() and any(path.iterdir()):
            raise InputError(f"{path} holds no calibrations. Give the rig file, or its calibrations folder.")
        return history, None
    rig = parse_rig(read_text(path), path)
    return History(rig.calibration_folder), rig


class Row(NamedTuple):
    when: datetime
    who: str
    what: str
    result: str
    calibration: Calibration | None = None


@dataclass(frozen=True)
class ChannelHistory:
    """All that is on the disk about one channel. Whatever cannot be read is named in `damaged`."""

    channel: str
    in_force: Calibration | None
    readable: bool  # False if there is no telling which is in force
    calibrations: list[Calibration]
    roll_backs: list[RollBack]
    voidings: list[Voiding]
    zero_checks: list[ZeroCheck]
    drift: list[Drift]
    damaged: list[str]

    @classmethod
    def read(cls, history: History, channel: str) -> "ChannelHistory":
        try:
            in_force, readable = history.in_force(channel), True
        except CalibrationError:
            in_force, readable = None, False
        damaged: list[str] = []
        return cls(
            channel,
            in_force,
            readable,
            history.all(channel, damaged),
            history.roll_backs(channel, []),
            history.voidings(channel, []),
            history.zero_checks(channel, []),
            history.drift(channel, []),
            damaged,
        )

    def state(self, calibration: Calibration) -> str:
        if not calibration.accepted:
            return "failed"
        current = self.in_force is not None and calibration.id == self.in_force.id
        words = "in force" if current else "replaced" if self.readable else "not in use"
        if why_void(calibration, self.voidings):
            return f"{words}, void"
        return f"{words}, overdue" if current and calibration.overdue(datetime.now()) else words

    def shift(self, calibration: Calibration) -> Shift | None:
        """From the accepted one before it, if that was for the same signal and range."""
        earlier = [each for each in self.calibrations if each.accepted and each.when < calibration.when]
        if not earlier or (last := earlier[-1]).signal_unit != calibration.signal_unit:
            return None
        return (
            None
            if last.range_differs(calibration.transmitter_range)
            else shift(calibration, last, calibration.covered)
        )

    def rows(self, unit: str) -> list[Row]:
        """Newest first."""
        known = {each.id: each for each in self.calibrations}
        rows = [Row(each.when, each.who, title(each), self.state(each), each) for each in self.calibrations]
        for back in self.roll_backs:
            to = known.get(back.calibration_id)
            rows.append(
                Row(back.when, back.who, "Roll back", f"to {to.when:%Y-%m-%d %H:%M}" if to else "", to)
            )
        rows += [Row(each.when, "", "Voided", each.reason) for each in self.voidings]
        for check in self.zero_checks:
            result = f"{'passed' if check.passed else 'FAILED'}: {units.show(check.reading, unit, 2)}"
            rows.append(Row(check.when, check.who, "Zero check", result))
        return sorted(rows, key=lambda row: row.when, reverse=True)


def title(calibration: Calibration) -> str:
    return TITLES.get(calibration.procedure, calibration.procedure)


def fit_lines(fit: Fit, signal_unit: str, unit: str) -> Lines:
    """± is one standard error."""

    def share(size: float) -> str:
        return f"{units.show(size, unit, 2, difference=True)} ({100 * size / fit.span:.3f} % of range)"

    hysteresis = "no load was met both ways" if math.isnan(fit.hysteresis) else share(fit.hysteresis)
    return [
        *_line(fit.slope, fit.intercept, signal_unit, unit, (fit.slope_error, fit.intercept_error)),
        ("R²", f"{fit.r_squared:.7f} (r = {fit.r:.7f})"),
        ("Largest residual", share(fit.largest_residual)),
        ("Hysteresis", hysteresis),
        ("Range covered", between(fit.covered, unit)),
    ]


def shift_words(moved: Shift | None, unit: str) -> str:
    if moved is None:
        return "none to compare with"
    zero, largest = (units.show(each, unit, 2, difference=True) for each in (moved.zero, moved.largest))
    return f"zero {zero}, gain {100 * moved.gain:+z.2f} %, at most {largest}"


def between(ends: tuple[float, float], unit: str) -> str:
    low, high = (units.from_si(end, unit) for end in ends)
    decimals = 3 - math.floor(math.log10(abs(high - low) or 1))
    return f"{round(low, decimals):z.10g} to {round(high, decimals):z.10g} {units.symbol(unit)}"


def particulars(calibration: Calibration, history: ChannelHistory, unit: str) -> Lines:
    """Everything about a saved calibration but its points."""
    made, signal_unit = calibration, usual_unit(calibration.signal_unit)
    reference = [units.show(made.reference_uncertainty, unit, 3, difference=True)] * bool(
        made.reference_uncertainty
    )
    reference += [f"{100 * made.reference_uncertainty_of_reading:.3g} % of reading"] * bool(
        made.reference_uncertainty_of_reading
    )
    largest = max(map(made.uncertainty, made.covered))
    lines = [
        ("Channel", made.channel),
        ("Calibration", made.id),
        ("Procedure", title(made)),
        ("State", history.state(made)),
        ("Voided, as", why_void(made, history.voidings)),
        ("Done", f"{made.when:%Y-%m-%d %H:%M} by {made.who}"),
        ("Valid until", f"{made.valid_until:%Y-%m-%d}"),
        ("Sensor serial", made.sensor_serial or "not stated"),
        ("Transmitter range", between(made.transmitter_range, unit) if made.transmitter_range else ""),
        ("Supply", f"{made.supply:.2f} V" if made.supply else ""),
        ("Reference", made.reference_instrument or "not stated"),
        ("Its uncertainty", " + ".join(reference) or "not stated"),
    ]
    if made.fit:
        lines += fit_lines(made.fit, signal_unit, unit)
        lines.append(("Uncertainty, 95 %", f"up to {units.show(largest, unit, 2, difference=True)}"))
    else:
        lines += _line(made.slope, made.intercept, signal_unit, unit)
    lines.append(("Shift from the last", shift_words(history.shift(made), unit)))
    return [line for line in lines if line[1]]


def point_rows(calibration: Calibration, unit: str) -> list[list[str]]:
    """Under POINT_HEADERS."""
    signal_unit = usual_unit(calibration.signal_unit)
    return [
        [
            str(number),
            units.show(point.reference, unit, 5),
            units.show(point.signal, signal_unit, 6),
            units.show(point.deviation, signal_unit, 2, difference=True),
            str(point.readings),
            units.show(point.reference - calibration.apply(point.signal), unit, 2, difference=True),
        ]
        for number, point in enumerate(calibration.points, start=1)
    ]


POINT_HEADERS = ["Point", "Reference", "Signal", "Scatter", "Readings", "Residual"]


def _line(
    slope: float, intercept: float, signal_unit: str, unit: str, errors: tuple[float, float] | None = None
) -> Lines:
    def shown(value: float, error: float) -> str:
        if not error:
            return f"{value:z.6g}"
        decimals = min(max(1 - math.floor(math.log10(error)), 0), 9)
        return f"{value:z.{decimals}f} ± {error:.{decimals}f}"

    per, one = units.lookup(signal_unit).factor / units.lookup(unit).factor, 1 / units.lookup(unit).factor
    slope_error, intercept_error = errors or (0.0, 0.0)
    return [
        (
            "Slope",
            f"{shown(slope * per, slope_error * per)} {units.symbol(unit)} per {units.symbol(signal_unit)}",
        ),
        ("Intercept", f"{shown(intercept * one, intercept_error * one)} {units.symbol(unit)}"),
    ]
