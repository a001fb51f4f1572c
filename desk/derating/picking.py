"""What a file that has just been picked adds to a study, so that nothing an archive knows is typed again."""

from pathlib import Path
from typing import Any

from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.kinds.pump.references import WATER_DENSITY, is_water
from daq.rig.model import PumpGeometry
from desk.derating.measured_points import GAUGES, read_archived
from desk.derating.study import Study, load_study, read_study
from desk.derating.study_file import parse_study, written


def water_entry(path: Path) -> tuple[dict[str, Any], dict[str, Any]]:
    """The study's [water] table, and what the file says of the pump, in SI."""
    if not is_archive(path):
        return {"points": str(path), "density": WATER_DENSITY}, {}
    archived = read_archived(path)
    waters = [name for name, points in archived.fluids.items() if is_water(points[0])]
    if not waters:
        raise InputError(f"{path.name} has no points on a fluid with water's density. Pick the water test.")
    return {"points": str(path), "fluid": waters[0], "density": None}, _pump_entry(archived.geometry)


def slurry_entries(paths: list[Path]) -> list[dict[str, Any]]:
    """One for each fluid. Water is passed over in an archive that has others."""
    entries: list[dict[str, Any]] = []
    for path in paths:
        if is_archive(path):
            fluids = read_archived(path).fluids
            names = [name for name, points in fluids.items() if not is_water(points[0])] or list(fluids)
            entries += [{"name": name or path.stem, "points": str(path), "fluid": name} for name in names]
        else:
            entries.append({"name": path.stem, "points": str(path)})
    return entries


def study_for_prediction(path: Path, geometry: PumpGeometry) -> Study:
    """A study, or a water test alone. A table is taken to be from the rig whose `geometry` this is."""
    if path.suffix.lower() == ".toml":
        return read_study(path)
    water, pump = water_entry(path)
    pump = _pump_entry(geometry) | pump
    if "impeller_diameter" not in pump:
        raise InputError(
            "The impeller diameter is not known. Pick a study, or add impeller_diameter to the rig file."
        )
    return load_study(parse_study({"pump": written(pump), "water": written(water)}, path.name), Path())


def _pump_entry(geometry: PumpGeometry) -> dict[str, Any]:
    return geometry.model_dump(include={"name", "impeller_diameter", *GAUGES}, exclude_none=True)
