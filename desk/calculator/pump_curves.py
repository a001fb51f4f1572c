"""The head curve that a duty point is looked for on."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.derating import Slurry
from analysis.slurry import duty_points
from analysis.tube import Rheology
from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.kinds.pump.figures import speed_groups
from daq.kinds.pump.forecast import method_named
from daq.kinds.pump.references import WATER_DENSITY
from daq.model.units import show
from daq.tables import read_table
from desk.derating.measured_points import read_archived
from desk.derating.study import read_study

SAMPLES = 2001
FAR_FASTER = 1.2
NOT_DERATED = (
    "The pump is not derated: on a thicker fluid than its curve's, it gives less head and takes more power."
)


class HeadCurve(NamedTuple):
    flows: Floats
    head: Floats  # NaN where it is not known
    efficiency: Floats  # the same
    speed: float | None
    statements: list[str]
    head_range: tuple[Floats, Floats] | None = None  # over the plausible rheologies

    def combined(self, in_series: int, in_parallel: int) -> "HeadCurve":
        """Of like pumps at one speed: heads add in series, and flows in parallel."""
        said = [f"Heads are of {in_series} such pumps in series; check the last casing's rating."] * (
            in_series > 1
        )
        said += [f"Flows are of {in_parallel} such pumps in parallel, sharing equally."] * (in_parallel > 1)
        ends = self.head_range and (self.head_range[0] * in_series, self.head_range[1] * in_series)
        flows, head = self.flows * in_parallel, self.head * in_series
        return self._replace(flows=flows, head=head, statements=self.statements + said, head_range=ends)


class DutySpeed(NamedTuple):
    speed: float
    efficiency: float  # NaN if it is not known
    statements: list[str]


def head_curve(
    path: Path, speed: float | None, slurry: Slurry, method: str, plausible: Sequence[Rheology] = ()
) -> HeadCurve:
    if _is_study(path):
        return _predicted(path, speed, slurry, method, plausible)
    return _not_derated(path, speed, slurry, any_speed=False)


def water_curve(path: Path, speed: float | None, *, any_speed: bool = False) -> HeadCurve:
    """With `any_speed`, one of the file's own speeds will do."""
    if not _is_study(path):
        return _as_tested(path, speed, WATER_DENSITY, any_speed)
    pump = read_study(path).pump
    if speed is None and not any_speed:
        raise InputError("Give the pump speed, as a study covers several.")
    speed, flows = speed or max(pump.speeds), pump.curve.flows(SAMPLES)
    said = ["The pump curve is that of the study's water test."]
    return HeadCurve(
        flows * speed, pump.curve.head(flows) * speed**2, pump.curve.efficiency(flows), speed, said
    )


def speed_for(
    path: Path,
    flow: float,
    head: float,
    curve_speed: float | None,
    slurry: Slurry | None = None,
    method: str = "",
) -> DutySpeed:
    """On water, if there is no `slurry`."""
    if slurry and _is_study(path):
        return _predicted_speed(path, flow, head, slurry, method)
    if slurry:
        curve = _not_derated(path, curve_speed, slurry, any_speed=True)
    else:
        curve = water_curve(path, curve_speed, any_speed=True)
    if curve.speed is None:
        raise InputError(f"{path.name} states no speed. Give the speed of the table.")
    # By the affinity laws, the duty and the point that it is carried from lie on one parabola.
    if not (alike := duty_points(curve.flows, curve.head, head * (curve.flows / flow) ** 2)):
        raise _off_the_curve(flow, head)
    speed = curve.speed * flow / alike[-1].flow
    said = [
        *curve.statements,
        f"The speed follows from that at {show(curve.speed, 'rpm')} by the affinity laws.",
    ]
    if speed > curve.speed * FAR_FASTER:
        said.append("That is much FASTER than the curve's speed. Check the pump's limit, and its NPSH.")
    return DutySpeed(speed, float(np.interp(alike[-1].flow, curve.flows, curve.efficiency)), said)


def _predicted_speed(path: Path, flow: float, head: float, slurry: Slurry, method: str) -> DutySpeed:
    study = read_study(path)
    forecast, speeds = study.forecast(slurry, method), max(study.pump.speeds) * np.geomspace(0.1, 3, SAMPLES)
    found = method_named(method).predict(
        study.pump, slurry, speeds, np.full(SAMPLES, flow), forecast.constants
    )
    if not (meeting := duty_points(speeds, np.full(SAMPLES, head), found.head)):
        raise _off_the_curve(flow, head)
    there = forecast.at(speed := meeting[0].flow, np.array([flow]))
    said = [f"The pump is predicted for this slurry by {forecast.in_words()}.", *study.notes]
    said += [f"This is OUT OF RANGE: {reason}." for reason in there.reasons(0)]
    return DutySpeed(speed, float(there.efficiency[0]), said)


def _off_the_curve(flow: float, head: float) -> InputError:
    return InputError(
        f"At no speed does the known curve pass through {show(flow, 'L/s', 3)} at {show(head, 'm', 3)}. "
        "Try pumps in parallel or in series, or another pump."
    )


def _is_study(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _as_tested(path: Path, speed: float | None, density: float, any_speed: bool) -> HeadCurve:
    return _measured(path, speed, density, any_speed) if is_archive(path) else _listed(path, speed, any_speed)


def _not_derated(path: Path, speed: float | None, slurry: Slurry, any_speed: bool) -> HeadCurve:
    curve = _as_tested(path, speed, slurry.density, any_speed)
    return curve._replace(statements=[*curve.statements, NOT_DERATED])


def _predicted(
    path: Path, speed: float | None, slurry: Slurry, method: str, plausible: Sequence[Rheology]
) -> HeadCurve:
    if speed is None:
        raise InputError("Give the pump speed, as a study covers several.")
    study = read_study(path)
    forecast, flows = study.forecast(slurry, method), study.pump.flows(speed, SAMPLES)
    found = forecast.at(speed, flows)
    said = [f"The pump curve is predicted for this slurry by {forecast.in_words()}.", *study.notes]
    if found.marks:
        said.append(f"It is left out where it is out of range: {'; '.join(found.marks)}.")
    head = np.where(found.marked, np.nan, found.head)
    others = [
        replace(forecast, slurry=replace(slurry, rheology=each)).at(speed, flows).head for each in plausible
    ]
    ends = (np.fmin.reduce([head, *others]) + 0 * head, np.fmax.reduce([head, *others]) + 0 * head)
    return HeadCurve(flows, head, found.efficiency, speed, said, ends)


def _measured(path: Path, speed: float | None, density: float, any_speed: bool) -> HeadCurve:
    """Of an archive's fluids, the one nearest in density."""
    archived = read_archived(path)
    name = min(archived.fluids, key=lambda n: abs((archived.fluids[n][0].tags.get("density") or 0) - density))
    curves = {group.speed: group.curve for group in speed_groups(archived.fluids[name]) if group.curve}
    if not curves:
        raise InputError(f"{path.name} has no speed with points at four or more flows. Pick another archive.")
    tested = " and ".join(show(each, "rpm") for each in curves)
    if speed is None and len(curves) > 1 and not any_speed:
        raise InputError(f"{path.name} has curves at {tested}. Give the pump speed.")
    nearest = min(curves, key=lambda each: abs(each - (speed or max(curves))))
    ratio, flows = (speed or nearest) / nearest, curves[nearest].flows(SAMPLES)
    said = [f"The pump curve is that measured on {name or 'its fluid'} at {show(nearest, 'rpm')}."]
    if abs(ratio - 1) > 1e-3:
        said.append(
            f"It is carried to {show(nearest * ratio, 'rpm')}, which was not tested, by the affinity laws."
        )
    if archived.simulated:
        said.append(f"{path.name} is from a SIMULATED rig.")
    return HeadCurve(
        flows * ratio,
        curves[nearest].head(flows) * ratio**2,
        curves[nearest].efficiency(flows),
        nearest * ratio,
        said,
    )


def _listed(path: Path, speed: float | None, any_speed: bool) -> HeadCurve:
    from scipy.interpolate import PchipInterpolator

    table = read_table(path)
    flow, head = table.column("flow", "m^3/s"), table.column("head", "m")
    if table.has("speed"):
        speeds = table.column("speed", "rev/s")
        speeds = np.where(speeds > 0, speeds, np.nan)
        if speed is None and any_speed and np.isfinite(speeds).any():
            speed = float(np.nanmax(speeds))
        if speed is None and (speeds > 1.03 * np.fmin.reduce(speeds, initial=np.inf)).any():
            raise InputError(f"{path.name} has points at several speeds. Give the pump speed.")
        if speed is not None:
            flow, head = flow * speed / speeds, head * (speed / speeds) ** 2
        if speed is not None and (np.abs(speeds / speed - 1) > 1e-3).any():
            table.notes.append(f"Its points are carried to {show(speed, 'rpm')} by the affinity laws.")
    elif speed is not None and not any_speed:
        table.notes.append("The table states no speed, so the pump speed given is not used.")
    known = np.isfinite(head) & (flow >= 0)
    if len(np.unique(flow[known])) < 3:
        raise InputError(f"{path.name} has head at fewer than three flows. Add points to the pump curve.")
    flows = np.linspace(flow[known].min(), flow[known].max(), SAMPLES)

    def through(values: Floats) -> Floats:
        given = known & np.isfinite(values)
        listed, which = np.unique(flow[given], return_inverse=True)
        if len(listed) < 3:
            return np.full(SAMPLES, np.nan)
        means = np.bincount(which, values[given]) / np.bincount(which)
        return PchipInterpolator(listed, means, extrapolate=False)(flows)

    efficiency = np.full(len(flow), np.nan)
    if table.has("efficiency"):
        listed = table.column("efficiency", "1") if table.unit("efficiency") else table.numbers("efficiency")
        if (listed > 1).any():
            table.notes.append(
                "Its efficiencies are over 1, and so are not used. Head the column 'efficiency [%]'."
            )
        else:
            efficiency = listed
    said = [f"The pump curve is that of {path.name}.", *table.notes]
    return HeadCurve(flows, through(head), through(efficiency), speed, said)
