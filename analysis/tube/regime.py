"""Laminar points told from turbulent ones, without knowing the fluid."""

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.fitting import distinct_rates, fit_model, stress_scatter
from analysis.tube.friction import TRANSITION_REYNOLDS, colebrook_white, fanning
from analysis.tube.points import PointArrays

LAST_LAMINAR = 6000.0  # 16/f; a strong yield stress can put off transition about this far
REACH = 2.5  # how far in shear rate the curve is trusted beyond its last point
LEAST_EXCESS = 0.02  # of stress over the laminar curve, to count as turbulent


def find_laminar(data: PointArrays, density: float) -> Flags:
    """Starts from points with more friction than turbulence can give, then follows their curve upwards."""
    friction = fanning(data.stress, density, data.velocity)
    reynolds = 16 / friction  # Metzner and Reed's, if the point is laminar
    most_turbulent = colebrook_white(TRANSITION_REYNOLDS, data.roughness / data.diameter)
    sure = (friction > 1.2 * most_turbulent) & ~data.said_turbulent & data.usable
    if distinct_rates(data.rate[sure & data.smooth]) < 3:
        sure = _overruled(data, sure | _gently_rising(data, reynolds))

    laminar = sure
    for _ in range(6):
        used = laminar & data.smooth
        flows = distinct_rates(data.rate[used])
        if flows < 2:
            break
        curve = fit_model("herschel-bulkley" if flows > 3 else "power-law", data, used).rheology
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
    return _overruled(data, laminar)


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
