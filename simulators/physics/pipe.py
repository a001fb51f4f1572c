"""Friction in a straight pipe, and the inertia of the fluid in it."""

import math
from bisect import bisect
from dataclasses import dataclass
from functools import lru_cache

from simulators.physics.liquids import Fluid

LAMINAR_LIMIT, TURBULENT_FROM = 2100.0, 3000.0  # Reynolds numbers
CREEP = 1e-9  # m/s: stands in for rest where a velocity is divided by
_LOG_STRESSES = [step / 40 for step in range(-720, 400)]  # ln of the wall stress above yield, in Pa


@dataclass(frozen=True)
class Pipe:
    bore: float
    roughness: float

    @property
    def area(self) -> float:
        return math.pi / 4 * self.bore**2


def _laminar_velocity(fluid: Fluid, pipe: Pipe, excess: float) -> float:
    n, plug = fluid.flow_index, fluid.yield_stress
    shape = excess**2 / (1 + 3 * n) + 2 * plug * excess / (1 + 2 * n) + plug**2 / (1 + n)
    return pipe.bore / 2 * n * (excess / fluid.consistency) ** (1 / n) * excess * shape / (plug + excess) ** 3


def _turbulent_velocity(fluid: Fluid, pipe: Pipe, excess: float) -> float:
    """Wilson and Thomas, which for a Newtonian fluid is Colebrook-White."""
    n, stress = fluid.flow_index, fluid.yield_stress + excess
    shear_velocity = math.sqrt(stress / fluid.density)
    viscosity = stress / (excess / fluid.consistency) ** (1 / n)
    rough = max(pipe.roughness, fluid.particle_size) / (3.7 * pipe.bore)
    smooth = 2.51 * viscosity / (fluid.density * pipe.bore * math.sqrt(8) * shear_velocity)
    newtonian = -2 * math.sqrt(8) * math.log10(rough + smooth)
    plug = fluid.yield_stress / stress
    area = 2 * (1 + n * plug) / (1 + n)
    blunting = math.log(excess / stress) + plug * (1 + plug / 2)
    return shear_velocity * (newtonian + 11.6 * (area - 1) + 2.5 * (blunting - math.log(area)))


class _Curve:
    """Both laws give velocity from stress. A table turns them round, so that no step has to iterate."""

    def __init__(self, velocities: list[float]) -> None:
        first = len(velocities) - 1
        while first and 0 < velocities[first - 1] < velocities[first]:
            first -= 1
        self._velocities = [math.log(each) for each in velocities[first:]]
        self._stresses = _LOG_STRESSES[first:]

    def excess(self, velocity: float) -> float:
        x, xs, ys = math.log(velocity), self._velocities, self._stresses
        i = min(max(bisect(xs, x), 1), len(xs) - 1)
        return math.exp(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))


class Friction:
    """One fluid in one pipe."""

    def __init__(self, fluid: Fluid, pipe: Pipe) -> None:
        self.fluid, self.pipe = fluid, pipe
        self.yield_gradient = 4 * fluid.yield_stress / pipe.bore  # Pa/m that just starts a flow
        stresses = [math.exp(each) for each in _LOG_STRESSES]
        self._laminar = _Curve([_laminar_velocity(fluid, pipe, each) for each in stresses])
        self._turbulent = _Curve([_turbulent_velocity(fluid, pipe, each) for each in stresses])

    def reynolds(self, velocity: float) -> float:
        fluid, velocity = self.fluid, max(velocity, CREEP)
        viscous = fluid.yield_stress + fluid.consistency * (8 * velocity / self.pipe.bore) ** fluid.flow_index
        return 8 * fluid.density * velocity**2 / viscous

    def is_laminar(self, velocity: float) -> bool:
        velocity = max(velocity, CREEP)
        return self._excess(velocity) == self._laminar.excess(velocity)

    def gradient(self, velocity: float) -> float:
        """The pressure lost in a metre at a steady velocity."""
        return self.yield_gradient + 4 * self._excess(max(velocity, CREEP)) / self.pipe.bore

    def drag(self, velocity: float) -> float:
        """The gradient above yield, for each m/s."""
        velocity = max(velocity, CREEP)
        return 4 * self._excess(velocity) / (self.pipe.bore * velocity)

    def _excess(self, velocity: float) -> float:
        laminar = self._laminar.excess(velocity)
        turbulence = (self.reynolds(velocity) - LAMINAR_LIMIT) / (TURBULENT_FROM - LAMINAR_LIMIT)
        if turbulence <= 0:
            return laminar
        return laminar + min(turbulence, 1.0) * max(self._turbulent.excess(velocity) - laminar, 0.0)


@lru_cache(maxsize=64)
def friction(fluid: Fluid, pipe: Pipe, temperature: float) -> Friction:
    """Round the temperature, or nothing is ever found in the cache."""
    return Friction(fluid.at(temperature), pipe)


def accelerate(
    flow: float, push: float, linear: float, square: float, inertia: float, elapsed: float
) -> float:
    """One step of inertia × dq/dt = push - linear × q - square × q², never backwards.

    The step is implicit, so a thick paste or a nearly shut valve cannot make it unstable.
    """
    momentum = inertia * flow + push * elapsed
    if momentum <= 0:
        return 0.0
    resistance = inertia + linear * elapsed
    return 2 * momentum / (resistance + math.sqrt(resistance**2 + 4 * square * elapsed * momentum))
