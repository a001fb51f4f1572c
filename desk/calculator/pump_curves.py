"""The head curve that a duty point is looked for on."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.derating import Slurry
from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.kinds.pump.figures import speed_groups
from daq.model.units import show
from daq.tables import read_table
from desk.derating.measured_points import read_archived
from desk.derating.study import read_study

SAMPLES = 2001


class HeadCurve(NamedTuple):
    flows: Floats
    head: Floats  # NaN where it is not known
    statements: list[str]


def head_curve(path: Path, speed: float | None, slurry: Slurry, method: str) -> HeadCurve:
    if path.suffix.lower() == ".toml":
        return _predicted(path, speed, slurry, method)
    return _measured(path, speed, slurry) if is_archive(path) else _listed(path, speed)


def _predicted(path: Path, speed: float | None, slurry: Slurry, method: str) -> HeadCurve:
    if speed is None:
        raise InputError("Give the pump speed, as a study covers several.")
    study = read_study(path)
    forecast, flows = study.forecast(slurry, method), study.pump.flows(speed, SAMPLES)
    found = forecast.at(speed, flows)
    said = [f"The pump curve is predicted for this slurry by {forecast.in_words()}.", *study.notes]
    if found.marks:
        said.append(f"It is left out where it is out of range: {'; '.join(found.marks)}.")
    return HeadCurve(flows, np.where(found.marked, np.nan, found.head), said)


def _measured(path: Path, speed: float | None, slurry: Slurry) -> HeadCurve:
    """Of an archive's fluids, the one nearest in density."""
    archived = read_archived(path)
    name = min(
        archived.fluids, key=lambda n: abs((archived.fluids[n][0].tags.get("density") or 0) - slurry.density)
    )
    curves = {group.speed: group.curve for group in speed_groups(archived.fluids[name]) if group.curve}
    if not curves:
        raise InputError(f"{path.name} has no speed with points at four or more flows. Pick another archive.")
    tested = " and ".join(show(each, "rpm") for each in curves)
    if speed is None and len(curves) > 1:
        raise InputError(f"{path.name} has curves at {tested}. Give the pump speed.")
    nearest = min(curves, key=lambda each: abs(each - (speed or each)))
    ratio, flows = (speed or nearest) / nearest, curves[nearest].flows(SAMPLES)
    said = [
        f"The pump curve is that measured on {name or 'its fluid'} at {show(nearest, 'rpm')}, not derated."
    ]
    if abs(ratio - 1) > 1e-3:
        said.append(
            f"It is carried to {show(nearest * ratio, 'rpm')}, which was not tested, by the affinity laws."
        )
    if archived.simulated:
        said.append(f"{path.name} is from a SIMULATED rig.")
    return HeadCurve(flows * ratio, curves[nearest].head(flows) * ratio**2, said)


def _listed(path: Path, speed: float | None) -> HeadCurve:
    from scipy.interpolate import PchipInterpolator

    table = read_table(path)
    flow, head = table.column("flow", "m^3/s"), table.column("head", "m")
    if table.has("speed"):
        speeds = table.column("speed", "rev/s")
        speeds = np.where(speeds > 0, speeds, np.nan)
        if speed is None and (speeds > 1.03 * np.fmin.reduce(speeds, initial=np.inf)).any():
            raise InputError(f"{path.name} has points at several speeds. Give the pump speed.")
        if speed is not None:
            flow, head = flow * speed / speeds, head * (speed / speeds) ** 2
            table.notes.append(f"Its points are carried to {show(speed, 'rpm')} by the affinity laws.")
    elif speed is not None:
        table.notes.append("The table states no speed, so the pump speed given is not used.")
    known = np.isfinite(head) & (flow >= 0)
    listed, which = np.unique(flow[known], return_inverse=True)
    if len(listed) < 3:
        raise InputError(f"{path.name} has head at fewer than three flows. Add points to the pump curve.")
    curve = PchipInterpolator(listed, np.bincount(which, head[known]) / np.bincount(which))
    flows = np.linspace(listed[0], listed[-1], SAMPLES)
    return HeadCurve(
        flows, curve(flows), [f"The pump curve is that of {path.name}, not derated.", *table.notes]
    )
