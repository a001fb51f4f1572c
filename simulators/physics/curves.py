"""The pumps' fitted curves, in SI. Each is a sum of coefficients times terms; `refit` makes the tables."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple


class Centrifugal(NamedTuple):
    head: tuple[float, ...]
    torque: tuple[float, ...]
    suction: tuple[float, ...]  # the gauge's pressure with the suction valve open


class Displacement(NamedTuple):
    flow: tuple[float, ...]
    power: tuple[float, ...]  # electric
    rise: tuple[float, ...]  # the mean pressure rise that a counter pressure setting gives


def total(coefficients: Sequence[float], terms: Sequence[float]) -> float:
    return sum(map(mul, coefficients, terms))


def centrifugal_terms(speed: float, flow: float) -> tuple[float, ...]:
    """The affinity laws' three terms, and one for viscous drag, which does not follow them."""
    return speed * speed, speed * flow, flow * flow, speed


def suction_terms(flow: float) -> tuple[float, ...]:
    """The tank's level, a shear-thinning friction, and the losses that go with velocity head."""
    return 1.0, flow**0.25, flow * flow


def delivery_terms(speed: float, rise: float) -> tuple[float, ...]:
    """Displacement and slip."""
    return speed, rise


def power_terms(speed: float, rise: float) -> tuple[float, ...]:
    return 1.0, speed, speed * rise, rise


def rise_terms(speed: float, counter: float) -> tuple[float, ...]:
    return speed, counter, counter * counter, counter * speed


WARMAN = {
    "water": Centrifugal(
        head=(0.039111, -0.1621, -5870.9, 0.0089611),
        torque=(0.020468, 64.523, -7778.7, 0.19512),
        suction=(4109.9, -9763.8, -14486000.0),
    ),
    "cmc-5": Centrifugal(
        head=(0.041368, -3.6739, -2021.7, -0.1161),
        torque=(0.02468, 57.735, -7975.0, 0.74042),
        suction=(9104.9, -19917.0, -23313000.0),
    ),
    "cmc-9": Centrifugal(
        head=(0.041737, -4.2218, -1096.6, -0.15485),
        torque=(0.003772, 50.067, 3518.2, 1.6191),
        suction=(8891.2, -25219.0, -25090000.0),
    ),
    "kaolin-21": Centrifugal(
        head=(0.03856, -0.025734, -6003.8, 0.024631),
        torque=(0.044175, 86.939, -11047.0, -0.14121),
        suction=(15343.0, -21050.0, -17989000.0),
    ),
    "kaolin-28": Centrifugal(
        head=(0.040102, 1.0126, -8003.8, -0.044866),
        torque=(0.034444, 88.015, -9376.0, 0.44564),
        suction=(13730.0, -57452.0, -18243000.0),
    ),
    "kaolin-30": Centrifugal(
        head=(0.041267, 2.4422, -9426.2, -0.09679),
        torque=(0.028157, 89.818, -13084.0, 0.84069),
        suction=(9409.9, -71867.0, -15480000.0),
    ),
}
FLOWROX = {
    "hose": Displacement(
        flow=(0.00060565, 0.0),
        power=(-21.925, 869.49, 0.00037102, 3.7144e-05),
        rise=(11682.0, 0.52374, 1.0776e-06, 0.17669),
    ),
    "cavity": Displacement(
        flow=(0.00035567, -3.2017e-10),
        power=(94.177, 171.03, 0.00018667, 0.00024035),
        rise=(12450.0, 0.81796, 1.1698e-06, 0.067866),
    ),
}
