"""A mistyped row among a table's points: one that would drag a fit, and that no scatter explains."""

import numpy as np

from analysis.arrays import Flags, Floats

FALSE_ALARMS = 0.01  # the share of sound tables in which scatter alone would pass the test
GROSS = 0.5  # of the largest value: so far off that the others need only agree among themselves
SLIP = 3.0  # a misplaced decimal mark gives 10; no neighbouring readings differ by this much
_MOST = 5


def off_the_fit(terms: Floats, values: Floats, least: float | Floats) -> Flags:
    """Rows too far from the least-squares fit of the others, `terms` having a column for each coefficient.

    None is named unless it is also off by `least`, as a share of the largest of the other values.
    """
    from scipy.special import stdtrit

    kept = np.isfinite(values + terms.sum(axis=1))
    known, found = kept.copy(), np.zeros(len(values), bool)
    least = np.broadcast_to(least, len(values))
    for _ in range(min(max(int(kept.sum()) // 6, 1), _MOST)):  # two outliers hide each other
        rows = np.flatnonzero(kept)
        sizes = np.abs(terms[rows]).max(axis=0, initial=1e-300)
        basis, strengths, _ = np.linalg.svd(terms[rows] / sizes, full_matrices=False)
        basis = basis[:, strengths > 1e-9 * strengths.max(initial=0)]
        if (freedom := len(rows) - basis.shape[1] - 1) < 1:
            break
        residuals = values[rows] - basis @ (basis.T @ values[rows])
        unshared = np.maximum(1 - (basis**2).sum(axis=1), 1e-9)
        explained = residuals**2 / unshared
        worst = int(explained.argmax())
        kept[rows[worst]] = False
        scatter = np.sqrt(max(residuals @ residuals - explained[worst], 0) / freedom)
        miss, largest = abs(residuals[worst]) / unshared[worst], np.abs(values[kept]).max()
        times = -stdtrit(freedom, FALSE_ALARMS / len(rows) / 2)
        times = min(times, 10) if miss > GROSS * largest else times
        if miss > least[rows[worst]] * largest and np.sqrt(explained[worst]) > times * scatter:
            found = known & ~kept
    return found


def out_of_line(values: Floats) -> Flags:
    """Positive values, in order, that are many times both neighbours or a small part of both."""
    found, rows = np.zeros(len(values), bool), np.flatnonzero(values > 0)
    if len(rows) >= 4:
        own = values[rows]
        before, after = np.r_[own[2], own[:-1]], np.r_[own[1:], own[-3]]
        high, low = own > SLIP * np.maximum(before, after), own * SLIP < np.minimum(before, after)
        low[[0, -1]] = False  # a curve may well end near zero
        found[rows] = high | low
    return found


def lone_extremes(values: Floats) -> Flags:
    """The highest or lowest of the positive values, if a misplaced decimal mark parts it from all others."""
    found, rows = np.zeros(len(values), bool), np.flatnonzero(values > 0)
    if len(rows) >= 4:
        low, second, *_, last_but_one, high = rows[np.argsort(values[rows])]
        found[low] = values[low] * 2 * SLIP < values[second]
        found[high] = values[high] > 2 * SLIP * values[last_but_one]
    return found


def off_the_curve(x: Floats, y: Floats) -> Flags:
    """Of a smooth curve such as head against flow. An end may bend away, as when a pump cavitates."""
    found, rows = np.zeros(len(x), bool), np.flatnonzero(np.isfinite(x + y))
    rows = rows[np.argsort(x[rows])]
    if len(rows) < 4:
        return found
    found[rows] = out_of_line(y[rows])
    found[rows[-1]] |= x[rows[-1]] > (SLIP + 1) * x[rows[-2]] > 0
    rows = rows[~found[rows]]
    if len(rows) > 4:
        least = np.r_[0.3, np.full(len(rows) - 2, 0.08), 0.4]
        found[rows] = off_the_fit(np.vander(x[rows], 4 if len(rows) > 8 else 3), y[rows], least)
    return found
