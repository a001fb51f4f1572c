"""Points so far from the rest that they must be mistyped or spoiled, and would drag a fit with them."""

from collections.abc import Callable

import numpy as np

from analysis.arrays import Flags, Floats
from analysis.tube.points import PointArrays

FAR = np.log(1.2)  # from the curve of the other points, and
SCATTERS = 7  # this many times their own scatter about it
FALL, JUMP = np.log(1.5), np.log(2.5)  # in stress, that no flow shows as it speeds up; transition gives 1.7
SUSPECTS = 3


def most_outliers(count: int) -> int:
    """More than this are no slips of the hand, but something to look into."""
    return min(max(count // 6, 1), 10)


def far_from_the_rest(misfit: Callable[[Flags], Floats], used: Flags, fewest: int) -> Flags:
    """`misfit(chosen)` is ln(measured/fitted) of every point, with only the `chosen` fitted.

    A suspect is judged by a fit that it has no part in. At least `fewest` points are always kept.
    """
    kept, dropped, residual = used.copy(), [], misfit(used)
    for _ in range(min(most_outliers(int(used.sum())), int(used.sum()) - fewest)):
        size = np.where(kept, np.abs(residual), 0)
        if size.max() < FAR / 4:  # a point at the end of the range pulls the curve most of the way to it
            break
        trials = []
        for suspect in np.argsort(-size)[:SUSPECTS]:
            others = kept & (np.arange(len(kept)) != suspect)
            found = misfit(others)
            trials.append((float(np.sum(found[others] ** 2)), int(suspect), others, found))
        _, suspect, kept, residual = min(trials, key=lambda trial: trial[0])
        if abs(residual[suspect]) < FAR:
            kept[suspect] = True
            break
        dropped.append((suspect, kept.copy(), residual))
    # Two outliers hide each other, so those dropped are judged last one first.
    for _, others, residual in reversed(dropped):
        scatter = np.sqrt(np.sum(residual[others] ** 2) / max(others.sum() - fewest + 2, 1))
        if (np.abs(residual[used & ~others]) > max(FAR, SCATTERS * scatter)).all():
            return used & ~others
    return np.zeros_like(used)


def out_of_order(data: PointArrays) -> Flags:
    """Points that no fluid could give beside the others in their tube, laminar or turbulent."""
    found = np.zeros_like(data.usable)
    for members in data.tubes.values():
        index = np.flatnonzero(members)
        velocity, stress = np.log(data.velocity[index]), np.log(data.stress[index])
        faster, rise = velocity - velocity[:, None], stress - stress[:, None]
        clash = (faster >= 0) & ((rise < -FALL) | (rise > 2 * faster + JUMP))
        clash, worst = clash | clash.T, []
        for _ in range(most_outliers(len(index))):
            if (clashes := clash.sum(axis=0)).max(initial=0) < 2:  # of a lone pair, either may be wrong
                break
            worst.append(at := int(clashes.argmax()))
            clash[at] = clash[:, at] = False
        if not clash.any():
            found[index[worst]] = True
    return found


def outlier_note(data: PointArrays, outliers: Flags) -> list[str]:
    if not outliers.any():
        return []
    return [
        f"Fitted without {data.name(outliers)}, far from all the others. "
        "Look for a typing mistake, a leak or a blocked tapping."
    ]
