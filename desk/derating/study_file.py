"""The study file. Its paths are relative to the file's own folder."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Self

import tomlkit
from pydantic import AfterValidator, Field, model_validator

from analysis.tube import Casson, Rheology
from daq.errors import InputError
from daq.kinds.pump.forecast import UNITS
from daq.model import units
from daq.model.fluids import check_density
from daq.model.settings import (
    Density,
    Fraction,
    Metres,
    Pascals,
    Settings,
    in_units,
    parse_toml,
    read_text,
    require_version,
    validate,
)
from daq.system.files import replace_text
from daq.system.shipped import EXAMPLES

FORMAT_VERSION = 1
MOST_FLUIDS = 40
EXAMPLE = EXAMPLES / "warman-4x3" / "study.toml"


def _liquid(density: float) -> float:
    check_density(density)
    return density


def _small(length: float) -> float:
    if not 0 < length <= 5:
        raise ValueError(f"{length:g} m is no size for a part of a pump. Check the number and its unit.")
    return length


Size = Annotated[Metres, AfterValidator(_small)]


class PumpEntry(Settings):
    """An archive has its own bores and gauge rise, and may have the impeller's diameter."""

    name: str = ""
    impeller_diameter: Size | None = None
    suction_bore: Size | None = None
    discharge_bore: Size | None = None
    gauge_rise: Metres | None = Field(None, gt=-20, lt=20)


class PointsEntry(Settings):
    points: str = Field(min_length=1)  # a table or an archive
    fluid: str | None = None  # which, in an archive of several
    columns: list[str] = Field(default_factory=list)  # as for --column
    density: Annotated[Density, AfterValidator(_liquid)] | None = None


class RheologyEntry(Settings):
    yield_stress: Pascals = Field(0.0, ge=0, lt=1e5)
    consistency: float = Field(gt=0, lt=1e5)  # Pa s^n
    flow_index: float = Field(ge=0.02, le=3)
    plastic_viscosity: Annotated[float, in_units("Pa*s")] | None = Field(None, gt=0)


class FluidEntry(RheologyEntry, PointsEntry):
    name: str = Field(min_length=1)
    rheology_from: str = ""  # a note for the report
    # The ends of the rheology's interval: each is [τy, K, n], or Casson's [τy, η].
    plausible: list[Annotated[list[float], Field(min_length=2, max_length=3)]] = Field([], max_length=200)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if not all(
            0 <= each[0] < 1e5 and all(0 < value < 1e9 for value in each[1:]) for each in self.plausible
        ):
            raise ValueError(
                "'plausible' holds an impossible fluid. Fit the rheology again, or delete that key."
            )
        return self

    def plausible_fluids(self) -> list[Rheology]:
        return [Rheology(*each) if len(each) == 3 else Casson.of(each[0], each[1]) for each in self.plausible]


def listed_fluids(fluids: Iterable[Rheology]) -> list[list[float]]:
    """As `plausible` holds them."""
    rows = (
        (
            each.yield_stress,
            *([each.viscosity] if isinstance(each, Casson) else [each.consistency, each.flow_index]),
        )
        for each in fluids
    )
    return [[float(f"{value:.5g}") for value in row] for row in rows]


class ConstantsEntry(Settings):
    """Those given are not fitted."""

    w: Size | None = None
    efficiency_w: Size | None = None
    k_s: float | None = Field(None, gt=0)
    low_flow: Fraction | None = Field(None, ge=0, le=1)


class StudyFile(Settings):
    format_version: int = FORMAT_VERSION
    pump: PumpEntry = Field(default_factory=lambda: PumpEntry.model_validate({}))
    water: PointsEntry
    fluids: list[FluidEntry] = Field(default_factory=list)
    constants: ConstantsEntry = Field(default_factory=lambda: ConstantsEntry.model_validate({}))

    @model_validator(mode="after")
    def _distinct_names(self) -> Self:
        names = [fluid.name for fluid in self.fluids]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two slurries are named '{twice[0]}'. Give each a name of its own.")
        return self


def parse_study(table: dict[str, Any], origin: str) -> StudyFile:
    require_version(table.get("format_version", 1), FORMAT_VERSION, origin)
    if isinstance(table.get("fluids"), list) and len(table["fluids"]) > MOST_FLUIDS:
        raise InputError(f"{origin}: there are more than {MOST_FLUIDS} slurries. Split the study.")
    return validate(StudyFile, table, origin)


def read_study_file(path: Path) -> StudyFile:
    return parse_study(parse_toml(read_text(path), str(path)), str(path))


def locate(points: str, folder: Path) -> Path:
    """A study written on Windows opens anywhere."""
    return folder / points.replace("\\", "/")


def written(values: dict[str, Any]) -> dict[str, Any]:
    """SI values as the file spells them, without those that are None."""
    return {
        key: f"{units.from_si(value, UNITS[key]):.10g} {UNITS[key]}" if key in UNITS else value
        for key, value in values.items()
        if value is not None
    }


def save_study_file(study: StudyFile, folder: Path, path: Path) -> None:
    """`folder` is what the study's paths are relative to at present."""

    def table(entry: Settings) -> dict[str, Any]:
        values = entry.model_dump(exclude_defaults=True)
        if "points" in values:
            values["points"] = _relative(locate(values["points"], folder), path.parent)
        return written(dict(sorted(values.items(), key=lambda item: item[0] != "name")))

    tables = {
        "format_version": FORMAT_VERSION,
        "pump": table(study.pump),
        "water": table(study.water),
        "constants": table(study.constants),
        "fluids": [table(fluid) for fluid in study.fluids],
    }
    replace_text(path, tomlkit.dumps({key: value for key, value in tables.items() if value}))


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # another drive
        return path.resolve().as_posix()
