"""Laminar points told from turbulent ones, without knowing the fluid."""

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.fitting import curve_through, distinct_rates
from analysis.tube.friction import TRANSITION_REYNOLDS, colebrook_white, fanning
from analysis.tube.points import PointArrays
from analysis.tube.problem import stress_scatter

LAST_LAMINAR = 6000.0  # 16/f; a strong yield stress can put off transition about this far
REACH = 2.5  # how far in shear rate the curve is trusted beyond its last point
LEAST_EXCESS = 0.02  # of stress over the laminar curve, to count as turbulent
MOST_TURBULENT = 0.035  # f, in the roughest of tubes
STEEP = 1.4  # d ln τ₀/d ln V; turbulent flow has 1.7 to 2


def find_laminar(data: PointArrays, density: float) -> Flags:
    """Starts from points with more friction than turbulence can give, then follows their curve upwards."""
    friction = fanning(data.stress, density, data.velocity)
    reynolds = 16 / friction  # Metzner and Reed's, if the point is laminar
    most_turbulent = colebrook_white(TRANSITION_REYNOLDS, data.roughness / data.diameter)
    # The wall may be rougher than it is said to be, so friction alone is no proof.
    steep = (friction < MOST_TURBULENT) & (steepness(data) > STEEP)
    sure = (friction > 1.2 * most_turbulent) & ~steep & ~data.said_turbulent & data.usable
    sure &= (friction >= MOST_TURBULENT) | _below_transition(data, sure)
    if distinct_rates(data.rate[sure & data.smooth]) < 3:
        sure = _overruled(data, sure | _gently_rising(data, reynolds) & ~steep)

    laminar = sure
    for _ in range(6):
        used = laminar & data.smooth
        flows = distinct_rates(data.rate[used])
        if flows < 2:
            break
        curve = curve_through("herschel-bulkley" if flows > 3 else "power-law", data, used)
        excess = np.log(data.stress / curve.wall_stress(data.rate))
        expected = stress_scatter(data)
        scatter = 1.48 * np.median(np.abs(excess / expected)[used])
        beyond = np.log(np.maximum(data.rate / data.rate[used].max(), 1))
        allowed = np.maximum(LEAST_EXCESS, 3 * scatter * expected) + 0.05 * beyond
        for members in data.tubes.values():  # a tube that is off the common curve still has a transition
            if (members & sure).sum() >= 3:
                excess[members] -= np.median(excess[members & sure])
        on_curve = np.where(
            reynolds < TRANSITION_REYNOLDS,
            excess < allowed,
            (np.abs(excess) < allowed) & (reynolds < LAST_LAMINAR),
        )
        # Further out, a turbulent point could fall below a curve that is wrong, but hardly on it.
        bears_out = (
            (reynolds < TRANSITION_REYNOLDS) & (np.abs(excess) < allowed) & (beyond < 2 * np.log(REACH))
        )
        votes = sure | bears_out | on_curve & (beyond < np.log(REACH))
        found = sure | _below_transition(data, votes) & ~data.said_turbulent
        if np.array_equal(found, laminar):
            break
        laminar = found
    if (laminar & steep).sum() > laminar.sum() / 2:
        laminar = laminar & (friction >= MOST_TURBULENT)
    return _overruled(data, laminar & ~_leaving_the_curve(data, density, laminar))


def _leaving_the_curve(data: PointArrays, density: float, laminar: Flags) -> Flags:
    """Points past transition that lie a little above the curve of those before it, and would bend it."""
    used, nothing = laminar & data.smooth, np.zeros_like(laminar)
    if distinct_rates(data.rate[used]) < 5:
        return nothing
    reynolds = curve_through("herschel-bulkley", data, used).reynolds(density, data.velocity, data.diameter)
    past = laminar & (reynolds > TRANSITION_REYNOLDS)
    if not past.any() or distinct_rates(data.rate[before := used & ~past]) < 4 or before.sum() < 5:
        return nothing
    excess = np.log(data.stress / curve_through("herschel-bulkley", data, before).wall_stress(data.rate))
    allowed, leaving = max(LEAST_EXCESS / 2, excess[before].std()), nothing
    for members in data.tubes.values():
        level = np.median(excess[members & before]) if (members & before).sum() >= 3 else 0.0
        if (above := members & past & (excess - level > allowed)).any():
            leaving |= members & (data.velocity >= data.velocity[above].min())
    return leaving


def steepness(data: PointArrays) -> Floats:
    """d ln τ₀/d ln V of each point, from a clearly slower run in its tube or, failing that, a faster one."""
    slope = np.full(len(data.usable), np.nan)
    for members in data.tubes.values():
        order = np.flatnonzero(members)[np.argsort(data.velocity[members])]
        velocity, stress = np.log(data.velocity[order]), np.log(data.stress[order])
        if len(order) and (span := min(np.ptp(velocity) / 2, 0.35)) > 0.05:
            slower = np.searchsorted(velocity, velocity - span, "right") - 1
            faster = np.minimum(np.searchsorted(velocity, velocity + span), len(order) - 1)
            other = np.where(slower >= 0, slower, faster)
            slope[order] = (stress - stress[other]) / (velocity - velocity[other])
    return slope


def _overruled(data: PointArrays, laminar: Flags) -> Flags:
    return (laminar | data.said_laminar) & ~data.said_turbulent & data.usable


def _gently_rising(data: PointArrays, reynolds: Floats) -> Flags:
    """Turbulent stress goes as V^1.75 or more; laminar stress about as V at the most."""
    gentle = np.zeros(len(reynolds), dtype=bool)
    for members in data.tubes.values():
        candidates = members & (reynolds < TRANSITION_REYNOLDS)
        if candidates.any():
            slowest = np.argmin(np.where(candidates, data.velocity, np.inf))
            faster = np.log(data.velocity / data.velocity[slowest])
            found = candidates & (faster > 0.1) & (np.log(data.stress / data.stress[slowest]) < 1.1 * faster)
            if found.any():
                gentle |= candidates & (data.velocity <= data.velocity[found].max())
    return gentle


def _below_transition(data: PointArrays, votes: Flags) -> Flags:
    """Each tube has one transition: the velocity that goes against the fewest votes."""
    laminar = np.zeros_like(votes)
    for members in data.tubes.values():
        order = np.flatnonzero(members)[np.argsort(data.velocity[members])]
        score = np.concatenate([[0], np.cumsum(np.where(votes[order], 1, -1))])
        laminar[order[: np.argmax(score)]] = True
    return laminar
