"""Points and times in words, the same on screen and on paper."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from daq.model import units

if TYPE_CHECKING:
    from daq.model.points import Estimate, Point


def clock_text(seconds: float) -> str:
    minutes, rest = divmod(int(max(seconds, 0)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def in_sentence(name: str) -> str:
    """With a small first letter, unless it begins with an acronym."""
    return name if name[1:2].isupper() else name[:1].lower() + name[1:]


def as_sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:].rstrip('.')}." if words else ""


def listed(names: Sequence[str]) -> str:
    """With semicolons if a name has a comma of its own."""
    return ("; " if any("," in each for each in names) else ", ").join(names)


def titled(label: str, unit: str) -> str:
    return f"{label} [{units.symbol(unit)}]" if units.symbol(unit) else label


def with_uncertainty(estimate: "Estimate", unit: str, between: str = " ") -> str:
    """Mean and uncertainty, both to the uncertainty's second digit, or its first if that is large."""
    mean = units.from_si(estimate.mean, unit)
    spread = units.from_si(estimate.uncertainty, unit, difference=True)
    if not math.isfinite(mean):
        return "–"
    if not spread > 0:
        return f"{mean:.5g}"
    decimals = min(max(-math.floor(math.log10(spread / 2.5)), 0), 6)
    return f"{mean:z.{decimals}f}{between}±{spread:.{decimals}f}"


def verdict(point: "Point") -> str:
    if point.rejected:
        return point.rejected
    if doubt := point.tags.get("doubt"):
        return f"by hand; not steady: {doubt}"
    spikes = sum(each.spikes for each in point.values.values())
    return ("by hand" if point.by_hand else "steady") + (
        f", {counted(spikes, 'spike')} left out" if spikes else ""
    )


def spans_of(numbers: Iterable[int]) -> str:
    """Like '1–4, 7'."""
    runs = (list(run) for _, run in groupby(enumerate(sorted(set(numbers))), lambda each: each[1] - each[0]))
    return ", ".join(f"{run[0][1]}–{run[-1][1]}" if len(run) > 1 else str(run[0][1]) for run in runs)
