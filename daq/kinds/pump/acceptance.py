"""A test's points against a guarantee: which of them count, whether they can decide, and the verdict."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis import pump
from analysis.acceptance.judging import ROUNDING, Judgement, judge
from analysis.acceptance.terms import Guarantee, Term
from analysis.arrays import Floats
from daq.kinds.pump.figures import SpeedGroup, converted
from daq.kinds.pump.guarantee import as_typed, term_words
from daq.kinds.pump.guaranteed_npsh import Npsh3, npsh_at_guarantee
from daq.model.points import Point, means
from daq.model.units import show
from daq.model.wording import counted

FLUCTUATING = ("flow", "head", "speed", "torque", "shaft_power")
SAME_FLOW = 0.02  # of the guaranteed flow
Terms = Mapping[str, Term]


@dataclass(frozen=True)
class Acceptance:
    guarantee: Guarantee
    terms: Terms
    group: SpeedGroup | None  # the points that count, at the guaranteed speed and density
    judgement: Judgement | None  # None until they make a curve
    obstacles: list[str]  # the conditions of a valid test that are not met
    greatest_power: float = math.nan
    npsh_obstacle: str = ""

    @property
    def passed(self) -> bool | None:
        return None if self.obstacles or not self.judgement else self.judgement.passed

    @property
    def small_pump(self) -> bool:
        return self.guarantee.is_small(self.greatest_power)

    @property
    def nearest(self) -> Point | None:
        """To the guaranteed flow."""
        if not (group := self.group):
            return None
        return group.points[int(np.argmin(np.abs(group.values["flow"] - self.guarantee.flow)))]


def accept(
    points: Sequence[Point], guarantee: Guarantee, gravity: float = pump.GRAVITY, npsh: Sequence[Npsh3] = ()
) -> Acceptance:
    terms = guarantee.terms()
    if not (used := points_that_count(points, guarantee)):
        return Acceptance(guarantee, terms, None, None, list(_too_few(np.empty(0), guarantee, terms)))
    group = converted(used, guarantee.speed, guarantee.density, gravity)
    greatest = float(np.nan_to_num(group.values["shaft_power"]).max())
    terms = guarantee.terms(greatest)
    obstacles = [
        *_unlike_the_guarantee(used, guarantee, terms),
        *_too_few(group.values["flow"], guarantee, terms),
        *_unsteady(used, guarantee, terms),
    ]
    if not (curve := group.curve):
        fewest = "The points do not make a curve: it needs four clearly different flows, each with its power."
        return Acceptance(guarantee, terms, group, None, obstacles or [fewest], greatest)
    obstacles += _off_the_curve(group, curve, guarantee, terms)
    npsh3, why = npsh_at_guarantee(npsh, curve, guarantee, terms) if guarantee.npsh else (math.nan, "")
    return Acceptance(
        guarantee, terms, group, judge(curve, guarantee, terms, npsh3), obstacles, greatest, why
    )


def points_that_count(points: Sequence[Point], guarantee: Guarantee) -> list[Point]:
    """Those on the lightest liquid, at the speed nearest the guarantee's. If that speed has too few, those
    at every allowed speed are taken together."""
    terms = guarantee.terms()
    known = [
        point
        for point in points
        if point.accepted
        and point.tags.get("density")
        and point["speed"].mean > 0
        and math.isfinite(point["flow"].mean + point["head"].mean)
    ]
    if not known:
        return []
    lightest = min(known, key=lambda point: point.tags["density"]).tags
    densest = max(terms["densest"].value, lightest["density"])
    known = [
        p for p in known if p.tags.get("fluid") == lightest.get("fluid") and p.tags["density"] <= densest
    ]
    allowed = [point for point in known if _speed_allowed(point["speed"].mean, guarantee, terms)]
    nominal = pump.nominal_speeds(means(choice := allowed or known, "speed"))
    nearest = nominal[np.argmin(np.abs(np.log(nominal / guarantee.speed)))]
    own = [point for point, speed in zip(choice, nominal, strict=True) if speed == nearest]
    return own if len(own) >= terms["fewest_points"].value else allowed or own


def sides_taken(flows: Floats, guarantee: Guarantee, terms: Terms) -> tuple[bool, bool]:
    """Whether there is a point just below the guaranteed flow, and another just above."""
    shares, reach = flows / guarantee.flow - 1, terms["beside"].value + ROUNDING
    near = shares[np.abs(shares) <= reach]
    below, above = bool(np.any(near < -ROUNDING)), bool(np.any(near > ROUNDING))
    if np.any(np.abs(near) <= ROUNDING):  # a point exactly on it stands for either side, but not for both
        return below or above, True
    return below, above


def different_flows(flows: Floats, guarantee: Guarantee) -> int:
    """Repeats count once. The two sides of the guarantee are always different."""
    count, last = 0, -math.inf
    for share in np.sort(flows / guarantee.flow).tolist():
        if share - last > SAME_FLOW or (last <= 1 + ROUNDING and share >= 1 - ROUNDING and share > last):
            count, last = count + 1, share
    return count


def fluctuation(point: Point, name: str, guarantee: Guarantee) -> float:
    """As a share of the mean; NaN if it is not known. Towards shut-off any flow's noise would be a large
    share, so there it is a share of half the guaranteed flow."""
    estimate = point[name]
    amplitude = estimate.amplitude or 2 * estimate.scatter  # earlier archives kept only the scatter
    least = guarantee.flow / 2 * point["speed"].mean / guarantee.speed if name == "flow" else 0.0
    return amplitude / size if (size := max(abs(estimate.mean), least)) else math.nan


def _speed_allowed(speed: float, guarantee: Guarantee, terms: Terms) -> bool:
    return terms["slowest"].value - ROUNDING <= speed / guarantee.speed <= terms["fastest"].value + ROUNDING


def _unlike_the_guarantee(points: list[Point], guarantee: Guarantee, terms: Terms) -> Iterator[str]:
    if not _speed_allowed(speed := points[0]["speed"].mean, guarantee, terms):
        yield (
            f"The test speed, {show(speed, 'rpm')}, is {100 * speed / guarantee.speed:.1f} % of the "
            f"guaranteed speed. It must be from {100 * terms['slowest'].value:g} to "
            f"{term_words(terms['fastest'])}."
        )
    if (density := points[0].tags["density"]) > terms["densest"].value:
        yield (
            f"The test liquid, at {as_typed(density, 'kg/m^3')}, is not like clean cold water, which is "
            "all that the standard covers. Test on water."
        )


def _too_few(flows: Floats, guarantee: Guarantee, terms: Terms) -> Iterator[str]:
    if (count := different_flows(flows, guarantee)) < terms["fewest_points"].value:
        needed = term_words(terms["fewest_points"])
        yield f"Too few points: {counted(count, 'different flow')}. The minimum is {needed}."
    reach = terms["beside"].value
    sides = zip(sides_taken(flows, guarantee, terms), ("below", "above"), (1 - reach, 1), strict=True)
    for taken, side, low in sides:
        if not taken:
            ends = " to ".join(show(guarantee.flow * share, "L/s") for share in (low, low + reach))
            yield f"There is no point just {side} the guaranteed flow: one is needed from {ends}."


def _unsteady(points: list[Point], guarantee: Guarantee, terms: Terms) -> Iterator[str]:
    for name in FLUCTUATING:
        term = terms[f"{name}_fluctuation"]
        over = {p.id: size for p in points if (size := fluctuation(p, name, guarantee)) > term.value}
        if over:
            yield (
                f"The {name.replace('_', ' ')} fluctuates by up to ±{100 * max(over.values()):.1f} % in "
                f"{_numbered(list(over))}. The limit is ±{term_words(term)}."
            )
    fewest = terms["fewest_readings"]
    counts = {point.id: point["flow"].count for point in points}
    if short := [number for number, count in counts.items() if 0 < count < fewest.value]:
        yield f"There are too few readings in {_numbered(short)}. The minimum is {term_words(fewest)}."


def _off_the_curve(group: SpeedGroup, curve: pump.PumpCurve, guarantee: Guarantee, terms: Terms) -> list[str]:
    flows, heads = group.values["flow"], group.values["head"]
    beside = np.abs(flows / guarantee.flow - 1) <= terms["beside"].value
    misses = np.where(beside, np.abs(curve.head(flows) - heads) / guarantee.head, 0.0)
    if misses.max() <= terms["misfit"].value:
        return []
    return [
        f"The fitted curve misses point {group.points[int(misses.argmax())].id}, beside the guarantee, by "
        f"{100 * misses.max():.1f} % of the head. Look for a wrong point, or take more."
    ]


def _numbered(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:8])) + " and more" * (len(numbers) > 8)
    return f"point{'s' * (len(numbers) > 1)} {listed}"
