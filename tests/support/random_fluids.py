"""Random fluids in random tubes, with their truth. Laminar flow is integrated here, apart from the fit."""

from dataclasses import dataclass

import numpy as np
from fluids.friction import friction_factor

from analysis.tube import Tube, TubePoint, analyse_set, colebrook_white

FAMILIES = ("herschel-bulkley", "bingham", "power-law", "casson")
LOOPS = ((0.0812, 2.5), (0.0556, 3.0))
VISCOMETER = ((0.00578, 2.0), (0.01312, 2.0), (0.02834, 2.0), (0.04604, 2.0))


@dataclass(frozen=True)
class TrueFluid:
    family: str
    density: float
    yield_stress: float
    consistency: float  # Casson's viscosity
    flow_index: float

    def stress(self, rate):
        if self.family == "casson":
            return (np.sqrt(self.yield_stress) + np.sqrt(self.consistency * rate)) ** 2
        return self.yield_stress + self.consistency * rate**self.flow_index

    def wall_stress(self, pseudo_rate):
        """8V/D = 4/τ₀³·∫τ²γ dτ, summed over a fine grid of shear rates."""
        rate = np.geomspace(1e-5, 1e7, 3000)
        stress = self.stress(rate)
        moment = stress**2 * rate
        flow = 4 * np.cumsum((moment[1:] + moment[:-1]) / 2 * np.diff(stress)) / stress[1:] ** 3
        return np.exp(np.interp(np.log(pseudo_rate), np.log(flow), np.log(stress[1:])))

    def transition(self, bore):
        velocity = np.geomspace(0.01, 30, 200)
        reynolds = 8 * self.density * velocity**2 / self.stress(8 * velocity / bore)
        return float(np.interp(2100, reynolds, velocity))


def random_fluid(random, family):
    def between(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    density, yield_stress = random.uniform(1050, 1700), between(3, 60)
    viscous = between(0.15, 1.5) * yield_stress  # what shear adds at 300 1/s
    if family == "casson":
        viscosity = (np.sqrt(yield_stress + viscous) - np.sqrt(yield_stress)) ** 2 / 300
        return TrueFluid(family, density, yield_stress, viscosity, np.nan)
    index = 1.0 if family == "bingham" else random.uniform(0.3, 0.9)
    if family == "power-law":
        yield_stress, viscous = 0.0, yield_stress
    return TrueFluid(family, density, yield_stress, viscous / 300**index, index)


def measured(random, fluid, sizes, noise, shared, velocities):
    """`noise` is on each pressure drop, and half of it on each velocity; `shared` is on all of a tube's."""
    points = []
    for number, (bore, length) in enumerate(sizes):
        limit = fluid.transition(bore)
        velocity = velocities(limit)
        stress, at_limit = fluid.wall_stress(8 * velocity / bore), fluid.wall_stress(8 * limit / bore)
        # Past transition, friction falls with velocity as a Newtonian fluid's does.
        friction = colebrook_white(2e4 * np.maximum(velocity / limit, 1), 0) / colebrook_white(2e4, 0)
        stress = np.where(
            velocity > limit, np.maximum(stress, at_limit * friction * (velocity / limit) ** 2), stress
        )
        drop = 4 * length / bore * stress * (1 + shared * random.standard_normal())
        errors = 1 + noise * np.array([[0.5], [1]]) * random.standard_normal((2, len(velocity)))
        tube = Tube(str(number), bore, length)
        points += [
            TubePoint(tube, *each) for each in zip(velocity * errors[0], drop * errors[1], strict=True)
        ]
    return points


def trial(seed, *, tubes=None, noise=None, shared=None):
    """A fluid and its analysed set. Half of the two-tube sets are pipe loops, which cannot run slowly."""
    random = np.random.default_rng(seed)
    fluid, count = random_fluid(random, FAMILIES[seed % 4]), tubes or int(random.integers(2, 5))
    noise = random.uniform(0.005, 0.03) if noise is None else noise
    shared = random.uniform(0, 0.01) if shared is None else shared
    runs, loops = int(random.integers(8, 15)), count == 2 and random.random() < 0.5
    sizes = LOOPS if loops else [VISCOMETER[at] for at in random.choice(4, count, replace=False)]

    def velocities(limit):
        top = min(1.4 * limit, 12)
        even = np.linspace(0.12 * top, top, runs) if loops else np.geomspace(0.03, top, runs)
        return even * random.uniform(0.95, 1.05, runs)

    return fluid, analyse_set(measured(random, fluid, sizes, noise, shared, velocities), fluid.density)


def water_stress(velocity, bore, roughness):
    return np.array([friction_factor(1e6 * v * bore, roughness / bore) * 125 * v**2 for v in velocity])


def _read(random, bore, velocity, stress, noise):
    errors = 1 + noise * np.array([[0.5], [1]]) * random.standard_normal((2, len(velocity)))
    readings = zip(velocity * errors[0], 12 / bore * stress * errors[1], strict=True)
    return [TubePoint(Tube(f"{1e3 * bore:g} mm", bore, 3.0), *each) for each in readings]


def water_trial(seed):
    """Turbulent water in one to three tubes, whose roughness is not stated."""
    random, points = np.random.default_rng(seed), []
    noise = random.uniform(0.005, 0.03)
    for bore in random.choice([0.013, 0.028, 0.046, 0.08], 1 + seed % 3, replace=False):
        slowest = max(4500e-6 / bore, random.uniform(0.1, 1))
        velocity = np.geomspace(slowest, random.uniform(2, 8), random.integers(4, 14))
        stress = water_stress(velocity, bore, bore * 10 ** random.uniform(-5, -1.3))
        points += _read(random, bore, velocity, stress, noise)
    return analyse_set(points, 998)


def sand_trial(seed, slowest):
    """By Durand's relation or Wilson's, in one or two pipes, from `slowest` times the least gradient's V."""
    random, points = np.random.default_rng(seed), []
    by_volume, noise, drag, half_settled = random.uniform([0.04, 0.005, 0.5, 1], [0.3, 0.03, 20, 4])
    roughness = random.choice([0, 5e-5])

    def stress(velocity, bore):
        water = water_stress(velocity, bore, roughness)
        if seed % 4 < 2:
            return water * (1 + 82 * by_volume * (velocity**2 * drag**0.5 / (9.81 * 1.65 * bore)) ** -1.5)
        return water + 0.22 * 1.65 * by_volume * (half_settled / velocity) ** 1.7 * 9810 * bore / 4

    for bore in random.choice([0.05, 0.08, 0.1, 0.15, 0.2], 1 + seed % 2, replace=False):
        trials = np.geomspace(0.3, 9, 100)
        velocity = trials[stress(trials, bore).argmin()] * np.linspace(slowest, 2.2, random.integers(6, 13))
        points += _read(random, bore, velocity, stress(velocity, bore), noise)
    return analyse_set(points, 1000 + 1650 * by_volume)


def held(fluid, curve):
    """For each quantity that has a true value, whether its interval holds it."""
    names = ("yield_stress",) if fluid.family == "casson" else curve.plausible.intervals
    found = {name: (getattr(fluid, name), *curve.plausible.intervals[name]) for name in names}
    slow = curve.points.rate[curve.fitted].min() / 3
    found["stress at a third of the slowest run"] = (fluid.wall_stress(slow), *curve.plausible.band(slow))
    return {name: bool(low <= true <= high) for name, (true, low, high) in found.items()}
