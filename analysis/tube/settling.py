"""Telling a settling slurry from a fluid, and where it starts to deposit."""

from typing import Literal

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.friction import colebrook_white
from analysis.tube.points import PointArrays, Tube
from analysis.tube.regime import STEEP, steepness

LEAST_DENSITY = 1010.0  # kg/m³; anything lighter has no solids to speak of
WATER = (1000.0, 1e-3)  # density and viscosity of the carrier
CARRIER = (0.7, 3.0)  # its friction over smooth water's: a rough wall, fines and warmth all change it
# The solids' share of wall stress goes as Dᵖ/Vᵐ: from a sliding bed to Wilson's nearly suspended flow.
SOLIDS = ((1.0, 0.0), (1.25, 0.5), (1.5, 1.0), (1.0, 1.0), (1.0, 1.7), (1.85, 1.7))
CLEARLY = 10.0  # twice the logarithm of the likelihood ratio
ROUGHLY = 0.08  # r.m.s. of ln τ₀, within which a settling law has to follow the points
FALL = 1.08  # of the slowest run's stress, over the least
NEAR = 1.45  # ratio of velocities

Verdict = Literal["yes", "perhaps", "no"]


def settles(data: PointArrays, density: float, laminar: Flags, errors: Floats) -> Verdict:
    """`laminar` are the points that would pass for laminar, and `errors` their ln(measured/fitted) if so."""
    if density < LEAST_DENSITY or data.usable.sum() < 5 or laminar.sum() < 3:
        return "no"
    if _falls(data, laminar):
        return "yes"
    settling = _settling_law(data)
    scatter = np.sqrt(np.mean(settling[data.usable] ** 2))
    count, as_fluid = int(laminar.sum()), np.sum(errors**2) + 1e-8
    # The fluid's three constants were fitted to the laminar points alone.
    variance = max(np.mean(settling[laminar] ** 2), scatter**2, 1e-8)
    evidence = count * np.log(as_fluid / max(count - 3, 1) / variance)
    if not scatter < ROUGHLY or evidence < -CLEARLY / 2:
        return "no"
    # In one bore, only a gradient that falls tells it from a yield stress that gives way to turbulence.
    told = _has_a_foot(data, data.stress * (1 + settling)) or np.ptp(np.log(data.diameter[laminar])) > 0.1
    return "yes" if evidence > CLEARLY and told else "perhaps"


def settles_unfitted(data: PointArrays, density: float) -> Verdict:
    """The same where too few points pass for laminar to fit a fluid to."""
    if density < LEAST_DENSITY or data.usable.sum() < 5:
        return "no"
    settling = _settling_law(data)
    if not np.sqrt(np.mean(settling[data.usable] ** 2)) < ROUGHLY:
        return "no"
    if _has_a_foot(data, data.stress * (1 + settling)) and _has_a_foot(data, data.stress):
        return "yes"
    return "perhaps" if (steepness(data) < STEEP).any() else "no"


def off_the_settling_law(data: PointArrays) -> Flags:
    """Solids that sink give points that no fluid could, and these are no outliers."""
    return ~(np.abs(_settling_law(data)) < 2 * ROUGHLY)


def _has_a_foot(data: PointArrays, stress: Floats) -> bool:
    return any(
        stress[own][data.velocity[own].argmin()] > FALL * stress[own].min()
        for own in data.tubes.values()
        if own.any()
    )


def _falls(data: PointArrays, laminar: Flags) -> bool:
    """No fluid needs less pressure to flow faster."""
    from scipy.special import stdtr

    velocity, stress, spare = [], [], -1
    for members in data.tubes.values():
        if (own := members & laminar).sum() > 1:
            logs = np.log([data.velocity[own], data.stress[own]])
            centred, spare = logs - logs.mean(axis=1, keepdims=True), spare + own.sum() - 1
            velocity += centred[0].tolist()
            stress += centred[1].tolist()
    if spare < 2 or (span := np.linalg.norm(velocity)) < 0.05:
        return False
    slope = np.dot(velocity, stress) / span**2
    error = np.linalg.norm(np.subtract(stress, np.multiply(slope, velocity))) / np.sqrt(spare) / span
    return bool(slope < -0.1 and stdtr(spare, slope / max(error, 1e-9)) < 0.002)


def _settling_law(data: PointArrays) -> Floats:
    """Relative errors of the closest sum of turbulent carrier and settling solids; NaN if there is none."""
    used, best = data.usable, np.full(len(data.usable), np.nan)
    velocity, bore, (density, viscosity) = data.velocity[used], data.diameter[used], WATER
    reynolds = np.maximum(density * velocity * bore / viscosity, 4000)
    carrier = colebrook_white(reynolds, data.roughness[used] / bore) * density * velocity**2 / 2
    # In one bore, a sliding bed is just like a yield stress.
    laws = [bore**p / velocity**m for p, m in SOLIDS if m or np.ptp(np.log(bore)) > 0.1]
    for solids in (*laws, carrier * bore**1.5 / velocity**3):  # the last is Durand's own
        terms = np.column_stack([carrier, solids]) / data.stress[used, None]
        sizes = np.linalg.lstsq(terms, np.ones(len(terms)))[0]
        errors, possible = terms @ sizes - 1, CARRIER[0] < sizes[0] < CARRIER[1] and sizes[1] > 0
        if possible and not errors @ errors > np.sum(best[used] ** 2):
            best[used] = errors
    return best


def least_gradient_velocities(data: PointArrays) -> dict[Tube, float]:
    """Where each pipe's pressure gradient is least, from a parabola; NaN if that is outside its runs."""
    found = dict.fromkeys(data.tubes, np.nan)
    for tube, members in data.tubes.items():
        velocity, stress = np.log(data.velocity[members]), np.log(data.stress[members])
        if len(np.unique(velocity)) < 4:
            continue
        away = np.abs(velocity - velocity[stress.argmin()])
        near = away <= max(np.log(NEAR), np.unique(away)[min(3, len(np.unique(away)) - 1)])
        bend, slope, _ = np.polyfit(velocity[near], stress[near], 2)
        if bend > 0 and velocity[near].min() < (least := -slope / (2 * bend)) < velocity[near].max():
            found[tube] = float(np.exp(least))
    return found
