"""Working on a test set: its files, its settings and the operator's overrules, with or without a test."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.tube import TubePoint, WaterCheck
from daq.errors import InputError
from daq.kinds.tubes import sets
from daq.kinds.tubes.sets import Member
from daq.model import units
from daq.model.fluids import Fluid
from daq.rig.model import Rig
from daq.rig.saving import change_rig_file
from desk.tables.tubes import with_files

LARGEST_PARTICLE = 5e-3  # m


def stored(members: Sequence[Member]) -> list[dict[str, Any]] | None:
    return [member.to_dict() for member in members] or None


def added(context: Mapping[str, Any], paths: Sequence[Path], unstated: Fluid, own: str = "") -> list[Member]:
    """The earlier points with those of more files. `own` is the source of the test in hand."""
    members = with_files(sets.earlier_members(context), paths, unstated)
    for member in members:
        if member.source == own:
            raise InputError(f"{member.origin} is this very test, whose points are in the set already.")
        if member.fluid.density is None:
            raise InputError(
                f"{member.origin} does not state the density. For a table, type it under 'Fluid of a table' "
                "first; for an archive, open it for review and type it there."
            )
    return members


def overruled(context: Mapping[str, Any], chosen: Member, regime: str | None) -> list[Member]:
    return [
        replace(each, point=replace(each.point, laminar=sets.REGIMES.get(regime or "")))
        if (each.source, each.number) == (chosen.source, chosen.number)
        else each
        for each in sets.earlier_members(context)
    ]


def particle_sizes(context: Mapping[str, Any], fluid: Fluid, size: float) -> dict[str, float]:
    if not 0 <= size <= LARGEST_PARTICLE:
        raise InputError("d85 goes from 0 to 5 mm. Type it like 15 um.")
    return (context.get(sets.D85) or {}) | {fluid.name: size}


def water_temperature(kelvin: float) -> float:
    if not 273.15 < kelvin < 373.15:
        raise InputError(f"Water is not liquid at {units.show(kelvin, 'degC')}. Type it like 22 degC.")
    return kelvin


def of_one_wall(points: list[TubePoint], tube: str | None) -> list[TubePoint]:
    """The named tube's points; or all, if they can share one roughness."""
    tubes = dict.fromkeys(point.tube for point in points)
    names = f"Give --tube and one of: {', '.join(each.name for each in tubes)}."
    if tube is None:
        if len(tubes) > 1 and not all(each.smooth for each in tubes):
            raise InputError(f"A rough tube has a roughness of its own. {names}")
        return points
    if not (own := [point for point in points if point.tube.name == tube]):
        raise InputError(f"There are no points of a tube '{tube}'. {names}")
    return own


def save_roughness(rig: Rig, tube: str, check: WaterCheck) -> str:
    """Writes a tube's fitted roughness in its rig file, and says so."""
    if not check.passed or sum(map(math.isfinite, check.deviation)) < 3:
        raise InputError(
            f"Tube {tube} has not passed the water check at three flows, so its roughness is not saved. "
            "Repeat or reject the points that are off."
        )
    if not (rig.path.exists() or rig.rig.simulated):
        raise InputError(
            f"The rig file {rig.path} is not on this computer. Type the roughness in it by hand."
        )
    text = f"{check.roughness * 1e6:.2f} um"

    def change(document: Any) -> None:
        if tube not in document.get("tubes", {}):
            raise InputError(
                f"{rig.path.name} has no tube '{tube}', so there is nowhere to save its roughness."
            )
        document["tubes"][tube]["roughness"] = text

    change_rig_file(rig, change)
    return f"Tube {tube}: a roughness of {text} is saved in {rig.path.name}, for the tests that follow."
