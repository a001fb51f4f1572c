"""This project's own model: head is lost, and torque added, in proportion to two shear stresses.

One is the stress in the boundary layer at the impeller's rim, where the slurry is sheared hardest. The other
is that of the slowly sheared bulk, which is where a yield stress shows.
"""

import math

import numpy as np

from analysis.arrays import Floats
from analysis.derating.terms import Constants, Prediction, Pump, Slurry, SlurryTest
from analysis.derating.viscous import WATER_VISCOSITY
from analysis.pump import GRAVITY, hydraulic_power, shaft_power
from analysis.tube.roots import solve_rising

HEAD, TORQUE = ("head_rim", "head_bulk"), ("torque_rim", "torque_bulk")
RANGE = ("greatest_rim", "greatest_bulk")  # of the slurries fitted, over ρN²D²; they move no prediction
_WATER = 1000 * WATER_VISCOSITY  # Pa s


def stresses(pump: Pump, slurry: Slurry, speed: Floats) -> Floats:
    """Rim and bulk stress, less water's, a column each.

    A laminar layer on a disc is √(ν/ω) thick and sheared at ωR over that, which gives τγ = ρω³R².
    """
    turning, fluid = 2 * math.pi * speed, slurry.rheology
    work = slurry.density * turning**3 * (pump.impeller_diameter / 2) ** 2
    rim = fluid.stress(solve_rising(lambda rate: fluid.stress(rate) * rate, work, 1e-3, 1e9))
    bulk = fluid.stress(2 * turning)
    return np.maximum(np.column_stack([rim - np.sqrt(_WATER * work), bulk - _WATER * 2 * turning]), 0)


def on_water(pump: Pump, slurry: Slurry, speed: Floats, place: Floats) -> tuple[Floats, Floats]:
    """Head and shaft power, were the slurry dense but no more viscous than water."""
    heavier = slurry.density * GRAVITY / pump.curve.weight
    return pump.curve.head(place) * speed**2, pump.curve.power(place) * speed**3 * heavier


def _terms(pump: Pump, slurry: Slurry, speed: Floats) -> tuple[Floats, Floats, Floats]:
    """Head lost and power added for constants of one, and the stresses without their dimension."""
    stress, turns, diameter = stresses(pump, slurry, speed), speed[:, None], pump.impeller_diameter
    return (
        stress / (slurry.density * GRAVITY),
        shaft_power(turns, stress * diameter**3),
        stress / (slurry.density * (turns * diameter) ** 2),
    )


def predict(pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, constants: Constants) -> Prediction:
    of_head, of_torque, greatest = ([constants[name] for name in each] for each in (HEAD, TORQUE, RANGE))
    place, marks = pump.on_water(speed, flow)
    head, power = on_water(pump, slurry, speed, place)
    lost, added, relative = _terms(pump, slurry, speed)
    head, power = head - lost @ of_head, power + added @ of_torque
    thicker = np.asarray((relative > np.multiply(1.05, greatest)).any(axis=1))
    marks["thicker, for its speed, than the slurries fitted"] = thicker
    return Prediction(head, hydraulic_power(place * speed, head, slurry.density) / power, marks)


def equations(pump: Pump, test: SlurryTest) -> Floats:
    """A row a point: two terms and their target for head, the same for power, and the two stresses."""
    points, used = test.points, pump.comparable(test.points)
    speed, head, power = points.speed[used], points.head[used], points.shaft_power[used]
    water_head, water_power = on_water(pump, test.slurry, speed, points.flow[used] / speed)
    lost, added, relative = _terms(pump, test.slurry, speed)
    rows = np.column_stack(
        [
            lost / head[:, None],
            water_head / head - 1,
            added / power[:, None],
            1 - water_power / power,
            relative,
        ]
    )
    return rows[np.isfinite(rows).all(axis=1)]


def _not_negative(terms: Floats, target: Floats) -> Floats:
    """Least squares with both terms, or else with the better one alone: a stress never helps a pump."""
    trials = [np.linalg.lstsq(terms * used, target)[0] * used for used in ([1, 1], [1, 0], [0, 1], [0, 0])]
    return min(
        (each for each in trials if each.min() >= 0), key=lambda each: np.sum((terms @ each - target) ** 2)
    )


def fit(rows: Floats) -> Constants:
    """From `equations`, whose errors are relative."""
    head, torque = (_not_negative(rows[:, at : at + 2], rows[:, at + 2]) for at in (0, 3))
    found = [*head, *torque, *rows[:, 6:].max(axis=0, initial=0)]
    return dict(zip((*HEAD, *TORQUE, *RANGE), map(float, found), strict=True))
