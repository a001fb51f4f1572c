"""Least-squares fits of a periodic wave on a slow drift, at the readings' own times."""

from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from analysis.arrays import Floats

MOST_HARMONICS = 10
MOST_FITTED = 20_000  # readings; a longer record is fitted on a spread of this many


class Wave(NamedTuple):
    harmonics: NDArray[np.complex128]  # the fundamental first
    drift: Floats  # coefficients of a parabola over the record

    def at(self, phase: Floats) -> Floats:
        """The periodic part, at a phase in cycles."""
        return polyval(np.exp(2j * np.pi * phase), np.append(0, self.harmonics)).real

    def residual(self, phase: Floats, value: Floats) -> Floats:
        return value - self.at(phase) - polyval(_position(phase), self.drift)


def harmonic_count(frequency: float, rate: float) -> int:
    """Those that the sampling can show."""
    return int(np.clip(0.45 * rate / frequency, 1, MOST_HARMONICS))


def _position(phase: Floats) -> Floats:
    return 2 * (phase - phase[0]) / (phase[-1] - phase[0]) - 1


def _thinned(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    if len(first) <= MOST_FITTED:
        return first, second
    # Every nth reading could fall in step with the pulsation.
    chosen = np.sort(np.random.default_rng(0).integers(len(first), size=MOST_FITTED))
    chosen[[0, -1]] = 0, len(first) - 1
    return first[chosen], second[chosen]


def _basis(phase: Floats, count: int) -> Floats:
    turns = np.broadcast_to(np.exp(2j * np.pi * phase), (count, len(phase))).cumprod(axis=0)
    position = _position(phase)
    return np.concatenate((turns.real, -turns.imag, [np.ones(len(phase)), position, position**2]))


def _solve(basis: Floats, value: Floats) -> Floats:
    # einsum stays on one core, where a threaded matrix product stalls on a busy computer.
    normal = np.einsum("in,jn->ij", basis, basis)
    return np.linalg.lstsq(normal, np.einsum("in,n->i", basis, value), rcond=1e-9)[0]


def fit_wave(phase: Floats, value: Floats, count: int) -> Wave:
    phase, value = _thinned(phase, value)
    solution = _solve(_basis(phase, count), value)
    return Wave(solution[:count] + 1j * solution[count : 2 * count], solution[2 * count :])


def refine_frequency(time: Floats, value: Floats, frequency: float, count: int) -> float:
    """Gauss-Newton steps towards the frequency whose harmonics fit best."""
    time, value = _thinned(time, value)
    span, orders = time[-1] - time[0], np.arange(1, count + 1)
    for _ in range(5):
        phase = frequency * time
        basis = _basis(phase, count)
        cosines, sines = _solve(basis, value)[: 2 * count].reshape(2, count)
        slope = np.einsum("i,in->n", np.append(-orders * sines, orders * cosines), basis[: 2 * count])
        sensitivity = np.pi * _position(phase) * slope  # to one more cycle in the record
        size = float(np.abs(sensitivity).max()) or 1.0
        cycles = _solve(np.vstack((basis, sensitivity / size)), value)[-1] / size
        frequency += float(np.clip(cycles, -0.2, 0.2) / span)
        if abs(cycles) < 1e-3:
            break
    return frequency
