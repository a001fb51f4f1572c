"""Many small least-squares problems solved side by side, as a profile likelihood needs dozens of them."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats

STEP = 1e-6  # of an unknown, for its derivative; the unknowns are all of a size near one
SETTLED = 1e-5  # share of the misfit that a further step could still gain
MOST_STEPS = 60


class Solutions(NamedTuple):
    """A row for each problem."""

    unknowns: Floats
    residuals: Floats
    jacobian: Floats  # [problem, unknown, point]

    @property
    def misfit(self) -> Floats:
        return np.sum(self.residuals**2, axis=-1)

    def covariance(self, free: Flags) -> Floats:
        """For residuals of unit scatter; zero for an unknown that was held."""
        jacobian = self.jacobian * free[..., None]
        information = jacobian @ jacobian.swapaxes(-1, -2) + 1e-7 * np.eye(free.shape[-1])
        return np.linalg.inv(information) * free[..., None] * free[..., None, :]


def minimise(residuals: Callable[[Floats], Floats], start: Floats, free: Flags, bounds: Floats) -> Solutions:
    """Levenberg and Marquardt's method. `residuals` takes rows of unknowns, and gives a row for each."""
    free, size = np.broadcast_to(free, start.shape), start.shape[1]
    moving = free.any(axis=0)
    nudges = np.vstack([np.zeros(size), STEP * np.eye(size)[moving]])

    def at(unknowns: Floats) -> Solutions:
        found = residuals((unknowns[:, None] + nudges).reshape(-1, size)).reshape(
            len(unknowns), len(nudges), -1
        )
        jacobian = np.zeros((len(unknowns), size, found.shape[-1]))
        jacobian[:, moving] = (found[:, 1:] - found[:, :1]) / STEP
        return Solutions(unknowns, found[:, 0].copy(), jacobian)

    best, damping = at(np.clip(start, *bounds)), np.full(len(start), 1e-4)
    for _ in range(MOST_STEPS):
        gradient = np.einsum("rup,rp->ru", best.jacobian, best.residuals)
        pinned = np.where(gradient > 0, best.unknowns <= bounds[0], best.unknowns >= bounds[1])
        loose = free & ~pinned
        jacobian, gradient, misfit = best.jacobian * loose[..., None], gradient * loose, best.misfit
        curvature = jacobian @ jacobian.swapaxes(1, 2)
        damped = curvature + np.eye(size) * (damping[:, None, None] * curvature + 1e-9)
        step = -np.linalg.solve(damped, gradient[..., None])[..., 0]
        rows = np.flatnonzero(-np.sum(step * gradient, axis=1) > SETTLED * misfit + 1e-12)
        if not len(rows):
            break
        step = step[rows] / np.maximum(np.abs(step[rows]).max(axis=1, keepdims=True), 1)
        trial = at(np.clip(best.unknowns[rows] + step, *bounds))
        better = trial.misfit < misfit[rows]
        for kept, tried in zip(best, trial, strict=True):
            kept[rows[better]] = tried[better]
        damping[rows] *= np.where(better, 0.2, 8)
    return best
