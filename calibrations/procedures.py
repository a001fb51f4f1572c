"""The laboratory's calibration procedures, as data: steps in plain words, and a rule for acceptance.

A range is (low, high) in SI. `signal_span` is the nominal change of the signal over that range, from
which follows how still the signal must be before it is averaged.
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from calibrations.acceptance import Rule
from calibrations.errors import CalibrationError
from calibrations.record import NOMINAL
from calibrations.references import GRAVITY

Range = tuple[float, float]
Reference = Literal["typed", "hart", "manometer", "masses", "weighed flow"]

_DEEPEST_VACUUM = -75e3
_R_OF_FOUR_NINES = 0.9999**2
_RECONNECT = "Vent and disconnect the air pump. Open the tappings, flush the air out and close the vents."
_ISOLATE = "Stop the flow. Close the valves to the tappings, then open the transducer's vents."
_EMPTY = "Empty both vessels and let the air out. Check that nothing leans on the beam."
ZERO_CHECK = "zero-check"
TITLES = {
    "dpt": "Differential pressure (DPT)",
    "dpt-manometer": "DPT against a mercury manometer",
    "ppt": "Point pressure (PPT)",
    "load-cell": "Load cell, with weights",
    "torque": "Torque, against its display",
    "speed": "Speed, against a tachometer",
    "flowmeter": "Flowmeter, against a known flow",
    NOMINAL: "Nominal span (nothing is measured)",
    ZERO_CHECK: "Zero check",
}


@dataclass(frozen=True)
class Step:
    instruction: str
    target: float | None = None  # the reference to aim for; None if there is only something to do
    exact: bool = False  # the target is itself the reference, as when vented, unless another is given
    action: Literal["set range", "set zero"] | None = None  # what HART can do for the operator here
    load: str = ""  # the target in a word or two, where its number alone would not say it


@dataclass(frozen=True)
class Procedure:
    name: str
    unit: str
    steps: tuple[Step, ...]
    rule: Rule
    references: tuple[Reference, ...]  # the ways of giving the reference, the usual one first
    steady_within: float  # in the signal's unit
    signal_unit: str = "V"
    over_supply: bool = False  # the signal is a bridge's output divided by its supply
    average_for: float = 3.0  # s
    fewest_readings: int = 5
    valid_for_days: int = 180
    # How to put the sensor back to work. Empty if it never left: it is then calibrated against the process.
    afterwards: str = ""


def _span(limits: Range, accuracy: float, signal_span: float) -> float:
    low, high = limits
    if not (np.isfinite(limits).all() and low < high and high > 0):
        raise CalibrationError(f"The range {low:g} to {high:g} cannot be used: it must rise, to above zero.")
    if not (0 < accuracy < 1 and signal_span > 0):
        raise CalibrationError(
            "The accuracy must lie between 0 and 100 %, and the signal's span be above zero."
        )
    return high - low


def _rule(
    steps: list[Step], min_r_squared: float, accuracy: float, fewest: int, of_reading: float = 0
) -> Rule:
    targets = [step.target for step in steps if step.target is not None]
    return Rule(min_r_squared, accuracy, of_reading, (min(targets), max(targets)), fewest)


def _up_and_down(high: float, steps_down: int, read: str, at_top: str = "") -> list[Step]:
    """Half range is met on the way up as well as down, which shows hysteresis."""
    falling = [high * step / steps_down for step in range(steps_down - 1, 0, -1)]
    return [
        Step("Leave the transducer open to the air, and record the zero.", 0.0, True, load="Vented"),
        Step(f"Close the vent and pump up to about the target, half range. {read}", high / 2),
        Step(f"Pump up to the target, full range, without going over it. {at_top}{read}", high),
        *(Step(f"Let air out slowly, down to about the target. {read}", each) for each in falling),
        Step("Open the vent fully, and record the zero again.", 0.0, True, load="Vented"),
    ]


def _below_zero(low: float, prepare: str, apply: str) -> list[Step]:
    targets = (low / 3, 2 * low / 3, low)
    typed = "Enter the reference with its minus sign."
    return [Step(prepare), *(Step(f"{apply} to about the target. {typed}", each) for each in targets)]


def _reversed_leg(low: float) -> list[Step]:
    prepare = "Move the air pump to the low-pressure side, and open the high-pressure side to the air."
    return _below_zero(low, prepare, "Pump up") if low < 0 else []


def _pressure_steps(connect: str, middle: list[Step]) -> list[Step]:
    return [
        Step(_ISOLATE),
        Step(connect),
        Step("Set the transmitter's range, or check it on the communicator.", action="set range"),
        Step("With the transducer vented, set its zero.", action="set zero"),
        *middle,
    ]


def _pressure(
    name: str, steps: list[Step], rule: Rule, first: tuple[Reference, ...], noise: float
) -> Procedure:
    references: tuple[Reference, ...] = (*first, "typed", "hart")
    return Procedure(name, "Pa", tuple(steps), rule, references, noise / 2, afterwards=_RECONNECT)


def dpt(limits: Range, *, accuracy: float = 0.0025, signal_span: float = 4.0) -> Procedure:
    """A differential pressure transducer against the hand-held communicator or a gauge."""
    span = _span(limits, accuracy, signal_span)
    steps = _pressure_steps(
        "Connect the air pump and the reference to the high-pressure side. Leave the other side open.",
        _up_and_down(limits[1], 6, "Enter what the reference shows.") + _reversed_leg(limits[0]),
    )
    rule = _rule(steps, 0.999, accuracy * span, 6)
    return _pressure("dpt", steps, rule, (), accuracy * signal_span)


def dpt_manometer(limits: Range, *, accuracy: float = 0.0025, signal_span: float = 0.16) -> Procedure:
    """The viscometer's transducer, 4-20 mA over 10 Ω, against a mercury-under-water manometer."""
    span = _span(limits, accuracy, signal_span)
    read = "Enter the difference between the two mercury levels."
    steps = _pressure_steps(
        "Connect the manometer across the transducer, and the air pump to the high-pressure side. "
        "Bleed every bubble from the water above the mercury.",
        [
            Step("Check that the loop current is 4 mA with no pressure."),
            *_up_and_down(limits[1], 10, read, "Check that the loop current is 20 mA. "),
            *_reversed_leg(limits[0]),
        ],
    )
    rule = _rule(steps, _R_OF_FOUR_NINES, accuracy * span, 10)
    return _pressure("dpt-manometer", steps, rule, ("manometer",), accuracy * signal_span)


def ppt(limits: Range, *, accuracy: float = 0.0025, signal_span: float = 4.0) -> Procedure:
    """A point pressure transducer. One that reads below zero also gets a vacuum leg, in the same fit."""
    span = _span(limits, accuracy, signal_span)
    middle = _up_and_down(limits[1], 6, "Enter what the reference shows.")
    if limits[0] < 0:
        middle += _below_zero(max(limits[0], _DEEPEST_VACUUM), "Switch the air pump to vacuum.", "Draw down")
    steps = _pressure_steps("Connect the air pump and the reference to the transducer.", middle)
    rule = _rule(steps, 0.999, accuracy * span, 6)
    return _pressure("ppt", steps, rule, (), accuracy * signal_span)


def load_cell(
    heaviest: float = 450.0,
    *,
    capacity: float = 5500 / GRAVITY,
    accuracy: float = 0.0003,
    signal_span: float = 0.005,
    side_by_side: bool = False,
) -> Procedure:
    """The beam's imbalance in kg, left minus right. The cell reads to ±`capacity` kg. The weights go left
    and right in turn, unless they are added up on one side and then on the other."""
    span = _span((-capacity, capacity), accuracy, signal_span)
    if not 0 < heaviest <= capacity:
        raise CalibrationError(
            f"The heaviest load must be above zero and within the cell's {capacity:.0f} kg."
        )
    steps = [
        Step(_EMPTY),
        Step("Leave the load cell's supply on from now on: switching it off voids the calibration."),
        Step("With no weights on either vessel, record the zero.", 0.0, True, load="No weights"),
    ]
    loads = [sign * float(f"{heaviest * ninths / 9:.4g}") for ninths in (2, 4, 6, 9) for sign in (1, -1)]
    for load in sorted(loads, key=lambda load: load < 0) if side_by_side else loads:
        mass, (side, other) = f"{abs(load):g} kg", ("LEFT", "right") if load > 0 else ("RIGHT", "left")
        words = (
            f"Bring the weights on the {side} vessel to {mass} in all, with none on the {other}."
            if side_by_side
            else f"Take all weights off, then put {mass} on the {side} vessel only."
        )
        steps.append(Step(f"{words} Enter the mass if it differs.", load, True, load=f"{mass} {side}"))
    return Procedure(
        "load-cell",
        "kg",
        tuple(steps),
        _rule(steps, _R_OF_FOUR_NINES, accuracy * span, 9),
        ("masses", "typed"),
        accuracy * signal_span,
        signal_unit="V/V",
        over_supply=True,
        fewest_readings=10,
        afterwards="Take all weights off. Leave the load cell's supply on.",
    )


def mass_lifted(procedure: Procedure) -> float:
    """Onto the vessels, over a whole calibration of the load cell."""
    loads = np.array([step.target for step in procedure.steps if step.target is not None])
    return float(sum(np.diff((sign * loads).clip(0)).clip(0).sum() for sign in (1, -1)))


def torque(
    highest: float, *, capacity: float = 1000, accuracy: float = 0.002, signal_span: float = 10
) -> Procedure:
    """Against the unit's own display, up to the `highest` torque that the tests will reach."""
    span = _span((0, capacity), accuracy, signal_span)
    _span((0, highest), accuracy, signal_span)
    load = (
        "Bring the torque to about the target with the pump's speed and valve. Enter what the display shows."
    )
    steps = [
        Step("With the shaft at rest, enter what the torque display shows.", 0.0, load="At rest"),
        *(Step(load, highest * fifths / 5) for fifths in (1, 2, 3, 4, 5, 3, 1)),
        Step("Check the speed against a hand tachometer, then stop the pump."),
    ]
    rule = _rule(steps, 0.999, accuracy * span, 5)
    return Procedure("torque", "N*m", tuple(steps), rule, ("typed",), accuracy * signal_span / 2)


def speed(
    highest: float, *, capacity: float = 50, accuracy: float = 0.002, signal_span: float = 10
) -> Procedure:
    """Against a hand tachometer, up to the `highest` speed that the tests will reach."""
    span = _span((0, capacity), accuracy, signal_span)
    _span((0, highest), accuracy, signal_span)
    measure = "With the valves open, run the pump at about the target. Enter what the tachometer shows."
    steps = [
        Step("With the shaft at rest, record the zero.", 0.0, True, load="At rest"),
        *(Step(measure, highest * fifths / 5) for fifths in range(1, 6)),
        Step("Stop the pump."),
    ]
    rule = _rule(steps, 0.999, accuracy * span, 5)
    return Procedure("speed", "rev/s", tuple(steps), rule, ("typed",), accuracy * signal_span / 2)


def flowmeter(highest: float, *, accuracy: float = 0.015, signal_span: float = 4.0) -> Procedure:
    """Against a weighed or reference flow. `accuracy` is of the reading; see also `nominal_calibration`."""
    span = _span((0, highest), accuracy, signal_span)
    measure = (
        "Set the flow to about the target. Enter what the reference meter shows, or run the flow into the "
        "weigh tank and enter the mass and the time."
    )
    steps = [
        Step("With the pipe full and the flow stopped, record the zero.", 0.0, True, load="No flow"),
        *(Step(measure, highest * fifths / 5) for fifths in range(1, 6)),
        Step("Stop the pump."),
    ]
    rule = _rule(steps, 0.999, 0.002 * span, 5, accuracy)
    references: tuple[Reference, ...] = ("weighed flow", "typed")
    steady = accuracy * signal_span / 2
    return Procedure("flowmeter", "m^3/s", tuple(steps), rule, references, steady, average_for=10)


def zero_check(full: Procedure) -> Procedure:
    """The unloaded point alone, averaged as in the `full` procedure."""
    unload, afterwards = {
        "Pa": (_ISOLATE, "Open the tappings, flush the air out and close the vents."),
        "kg": (f"Take all weights off. {_EMPTY}", "Leave the load cell's supply on."),
        "N*m": ("Stop the pump, and wait until the shaft is at rest.", ""),
        "rev/s": ("Stop the pump, and wait until the shaft is at rest.", ""),
        "m^3/s": ("Stop the flow, and leave the pipe full.", ""),
    }[full.unit]
    unloaded = next(step.load for step in full.steps if step.target == 0)
    step = Step(f"{unload} Then record the zero.", 0.0, True, load=unloaded)
    return replace(full, name=ZERO_CHECK, steps=(step,), references=(), afterwards=afterwards)
