"""Saved pulsation runs. Each is a point, so it is in the archive, in review and in reports."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from analysis.pulsation import MeanCycle, Pulsation, attenuation
from analysis.pump import SAME_SPEED
from daq.kinds.pulsation.examining import Examined
from daq.model.points import Estimate, Point

KIND = "pulsation"
OVERLAY = "pulsation_overlay"  # the attachment that holds the run to compare with
SAME_LEVEL = 0.2  # a hose pump's pulsation grows about in step with its mean pressure
# A point's value, its label, and its name in a `Pulsation`.
VALUES = {
    "cycle_mean": ("Mean", "mean"),
    "rise_above_mean": ("Rise", "rise"),
    "drop_below_mean": ("Drop", "drop"),
    "half_range": ("Half range", "half_range"),
    "standard_deviation": ("σ", "standard_deviation"),
    "frequency": ("Frequency", "frequency"),
}


class SavedRun(NamedTuple):
    label: str
    point: Point

    @classmethod
    def of(cls, point: Point, origin: str = "") -> "SavedRun":
        name = point.tags.get("run") or point.tags["wave"]["label"]
        return cls(f"{name} (point {point.id}{origin and f' of {origin}'})", point)

    @classmethod
    def overlaid(cls, attachments: Mapping[str, Any]) -> "SavedRun | None":
        stored = attachments.get(OVERLAY)
        return cls(stored["label"], Point.from_dict(stored["point"])) if stored else None

    def to_dict(self) -> dict[str, Any]:
        return {"label": self.label, "point": self.point.to_dict()}

    @property
    def result(self) -> Pulsation:
        wave = self.point.tags["wave"]
        sizes: dict[str, Any] = {
            own: self.point[name].mean for name, (_, own) in VALUES.items() if own != "half_range"
        }
        mean, spread = np.array(wave["mean"], float), np.array(wave["spread"], float)
        return Pulsation(
            **sizes,
            lowest=math.nan,
            highest=math.nan,
            count=self.point["cycle_mean"].count,
            sample_rate=wave["sample_rate"],
            harmonics=np.array(wave["harmonics"], float),
            mean_cycle=MeanCycle(np.linspace(0, 1, len(mean)), mean, spread) if len(mean) else None,
        )


def with_pulsation(point: Point, seen: Examined) -> Point:
    """The wave's shape goes in its tags, so that it can be drawn with no samples at hand."""
    result, cycle = seen.result, seen.result.mean_cycle
    values = {name: Estimate(getattr(result, own), count=result.count) for name, (_, own) in VALUES.items()}
    values["cycle_mean"] = replace(point[seen.channel], mean=result.mean, count=result.count)
    wave = {
        "label": seen.axis.label,
        "sample_rate": result.sample_rate,
        "harmonics": result.harmonics.round(2).tolist(),
        "mean": cycle.mean[::2].round(2).tolist() if cycle else [],
        "spread": cycle.spread[::2].round(2).tolist() if cycle else [],
        "warnings": seen.warnings,
    }
    tags = {"channel": seen.channel, "wave": wave, "doubt": "the cycles differ" if result.irregular else ""}
    return replace(point, values=point.values | values, tags=point.tags | tags)


def saved_runs(points: list[Point], origin: str = "") -> list[SavedRun]:
    return [
        SavedRun.of(each, origin)
        for each in points
        if each.kind == KIND and each.accepted and "wave" in each.tags
    ]


def run_to_save(seen: Examined, name: str) -> tuple[str, float, float, dict[str, Any]]:
    """The kind, window and tags of its point."""
    tags = {"channel": seen.channel, "run": " ".join(name.split())}
    return KIND, float(seen.time[0]), float(seen.time[-1]), tags


def comparison(reference: SavedRun, result: Pulsation) -> str:
    """The attenuation in words, and why it may not be the pipework's doing."""
    before = reference.result
    if math.isnan(gone := attenuation(before, result)):
        return f"{reference.label} has no pulsation to compare with."
    change = (
        f"Attenuation {100 * gone:.0f} %" if gone >= 0 else f"The pulsation is {-100 * gone:.0f} % larger"
    )
    differing = {
        "frequencies": abs(result.frequency / before.frequency - 1) > SAME_SPEED,
        "mean pressures": abs(result.mean - before.mean)
        > SAME_LEVEL * max(abs(before.mean), before.half_range),
    }
    unlike = " and ".join(what for what, differs in differing.items() if differs)
    return f"{change} against {reference.label}" + (f", but their {unlike} differ." if unlike else ".")
