"""Valves, and what a starved suction does to a pump."""

import math

SHUT = 1e-6  # the opening of a shut valve, which keeps its loss finite


def throttling(opening: float) -> float:
    """A valve's loss in units of its own scale: none when open, and flow nearly in step with opening."""
    return 1 / max(opening, SHUT) ** 2 - 1


def opening_for(loss: float) -> float:
    """The inverse of `throttling`."""
    return 1 / math.sqrt(1 + max(loss, 0.0))


def travel(opening: float, target: float, most: float) -> float:
    return opening + min(max(target - opening, -most), most)


def cavitation(available: float, required: float) -> float:
    """The share of its head or flow that a pump keeps: 97 % where NPSHa equals NPSHr."""
    margin = available / required
    if margin >= 1.75:
        return 1.0
    if margin >= 1.25:  # the first bubbles lift it a little
        return 1 + 0.004 * math.sin(2 * math.pi * (margin - 1.25)) ** 2
    return max(1 - 0.03 * ((1.25 - margin) / 0.25) ** 2, 0.0)
