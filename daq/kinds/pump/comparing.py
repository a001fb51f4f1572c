"""Several pump tests at one speed, and how far each lies from the first."""

import math
from dataclasses import replace
from datetime import datetime
from string import ascii_uppercase
from typing import NamedTuple

import numpy as np

from analysis.pump import PumpCurve
from daq.kinds.base import Results
from daq.kinds.pump.figures import (
    AXES,
    FLOW,
    SpeedGroup,
    converted,
    curve_values,
    group_series,
    nearest_speed,
    speed_groups,
)
from daq.model.figures import Axis, Figure, Series
from daq.model.job_card import job_card
from daq.model.units import show
from daq.model.wording import counted
from daq.record import Record

LEAST_FLOW = 0.1  # of the largest; below it, a share of the efficiency is mostly the flowmeter's error


class Compared(NamedTuple):
    name: str
    started: datetime
    serial_number: str
    groups: list[SpeedGroup]
    gravity: float

    @classmethod
    def of(cls, record: Record, name: str) -> "Compared":
        points, gravity = (
            [each for each in record.logbook.points if each.kind == "pump"],
            record.rig.rig.gravity,
        )
        serial = job_card(record.logbook.attachments).serial_number
        name += ", SIMULATED" * record.rig.rig.simulated
        return cls(name, record.header.started, serial, speed_groups(points, gravity=gravity), gravity)


def common_speed(tests: list[Compared]) -> float | None:
    """The speed of the first test that asks the least conversion of the others."""
    speeds = [[group.speed for group in test.groups] for test in tests if test.groups]

    def conversion(speed: float) -> tuple[float, float]:
        return round(sum(min(abs(math.log(each / speed)) for each in own) for own in speeds), 3), -speed

    return min(speeds[0], key=conversion) if speeds else None


def compare(tests: list[Compared], speed: float | None = None) -> Results:
    """The earliest is the reference if all are of one serial number, so that wear shows as a loss."""
    lettered = list(zip(ascii_uppercase, tests, strict=False))
    said = [f"{letter} is {test.name}, of {test.started.astimezone():%d %b %Y}." for letter, test in lettered]
    if not (speed := speed or common_speed(tests)):
        return Results([], [*said, "None has an accepted point of a pump test."])
    serials = {test.serial_number.casefold() for test in tests}
    if one_pump := len(serials) == 1 and serials != {""}:
        lettered.sort(key=lambda each: each[1].started)
    elif len(serials - {""}) > 1:
        said.append("The serial numbers differ, so a difference need not be wear.")
    curves: dict[str, list[Series]] = {name: [] for name in AXES}
    differences: dict[str, list[Series]] = {name: [] for name in AXES}
    first: tuple[str, Compared, SpeedGroup, PumpCurve] | None = None
    for letter, test in lettered:
        if not (tested := _nearest(test, speed)):
            said.append(f"{letter} has no points near enough to {speed * 60:.0f} rpm to be converted.")
            continue
        density = first[3].weight / test.gravity if first else None
        group, colour = converted(tested.points, speed, density, test.gravity), ascii_uppercase.index(letter)
        for name in AXES:
            curves[name] += group_series(replace(group, label=f"{letter}: from {tested.label}"), name, colour)
        if not (curve := group.curve):
            said.append(f"{letter} has too few flows for a curve, so no difference is given.")
        elif first is None:
            first = (letter, test, group, curve)
        elif len(flows := _shared_flows(first[3], curve)):
            for name in AXES:
                differences[name].append(
                    Series(
                        f"{letter} against {first[0]}",
                        flows,
                        _share(curve, first[3], name, flows),
                        "line",
                        colour,
                    )
                )
            days = (test.started.date() - first[1].started.date()).days
            since = f" (serial number {test.serial_number}, {counted(days, 'day')} later)" * one_pump
            said.append(f"{letter} against {first[0]}{since}: {_in_words(group, curve, *first[2:], flows)}")
        else:
            said.append(f"{letter} shares no flows with {first[0]}.")
    figures = [
        Figure(f"{axis.label} at {speed * 60:.0f} rpm", FLOW, axis, curves[name])
        for name, axis in AXES.items()
    ]
    figures += [
        Figure(
            f"Difference in {axis.label.lower()}",
            FLOW,
            Axis("Difference", "%", shows=(-0.02, 0.02)),
            differences[name],
        )
        for name, axis in AXES.items()
        if differences[name]
    ]
    return Results(figures, said)


def _nearest(test: Compared, speed: float) -> SpeedGroup | None:
    """One with a curve if there is any, and of several fluids the lightest."""
    near = [group for group in test.groups if nearest_speed([group.speed], speed)[0]]
    return min(
        near,
        key=lambda each: (
            not each.curve,
            round(each.points[0].tags["density"], -2),
            abs(math.log(each.speed / speed)),
        ),
        default=None,
    )


def _shared_flows(one: PumpCurve, other: PumpCurve) -> np.ndarray:
    high = min(one.most_flow, other.most_flow)
    low = max(one.least_flow, other.least_flow, LEAST_FLOW * high)
    return np.linspace(low, high, 50 if low < high else 0)


def _share(curve: PumpCurve, reference: PumpCurve, name: str, flows: np.ndarray) -> np.ndarray:
    return curve_values(curve, name, flows) / curve_values(reference, name, flows) - 1


def _in_words(
    group: SpeedGroup, curve: PumpCurve, first: SpeedGroup, reference: PumpCurve, flows: np.ndarray
) -> str:
    """At the reference's best efficiency, or as near it as both were measured."""
    at = np.clip([reference.best().flow], flows[0], flows[-1])
    parts = []
    for name, axis in AXES.items():
        doubt = math.hypot(*(_doubt(each, name, at[0]) for each in (group, first)))
        words = f"{axis.label.lower()} {100 * _share(curve, reference, name, at)[0]:+z.1f} %"
        parts.append(words + (f" (±{100 * doubt:.1f})" if doubt > 0 else ""))
    densities = [each.points[0].tags["density"] for each in (group, first)]
    fluids = " The fluids differ; power is converted to one density." * (
        abs(densities[0] / densities[1] - 1) > 0.01
    )
    return f"{', '.join(parts)}, at {show(at[0], 'L/s', 3)} and {group.speed * 60:.0f} rpm.{fluids}"


def _doubt(group: SpeedGroup, name: str, flow: float) -> float:
    near = int(np.argmin(np.abs(group.values["flow"] - flow)))
    return float(group.errors[name][near] / (group.values[name][near] or math.nan))
