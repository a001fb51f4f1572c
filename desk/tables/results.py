"""What a table can be a table of, and its results, for a window that is simply handed the file."""

import math
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis import water
from analysis.arrays import Floats
from analysis.pulsation import analyse_pulsation, pulsation_warnings
from analysis.pump import GRAVITY
from daq.errors import InputError
from daq.kinds.base import Results
from daq.kinds.displacement.figures import AXES, displacement_results
from daq.kinds.npsh.figures import npsh_results
from daq.kinds.npsh.series import NPSHA
from daq.kinds.pulsation.figures import pulsation_figures
from daq.kinds.pump.figures import FLOW
from daq.kinds.tubes.results import set_results
from daq.kinds.tubes.sets import TEMPERATURE, gather
from daq.model import units
from daq.model.figures import Axis
from daq.model.fluids import Fluid, check_density
from daq.model.points import Point, means
from daq.model.wording import titled
from daq.record import label_of
from daq.tables import Table
from daq.tables.pressures import ABSOLUTE
from desk.tables.displacement import displacement_columns, displacement_points, npsh_of_table
from desk.tables.pump import HEAD_SOURCES, POWER_SOURCES, pump_columns, pump_points, pump_settings
from desk.tables.pump_curves import shown_of, table_curves
from desk.tables.tubes import WIDEST_BORE, table_members

Given = Mapping[str, float]
Needs = Sequence[str | tuple[str, ...]]  # as Table.require takes them


class Setting(NamedTuple):
    label: str
    unit: str
    needed: bool = True


SETTINGS = {
    "density": Setting("Density", "kg/m^3"),
    "suction_bore": Setting("Suction bore", "mm"),
    "discharge_bore": Setting("Discharge bore", "mm"),
    "gauge_rise": Setting("Discharge gauge above suction gauge", "m"),
    "atmosphere": Setting("Atmosphere, if not standard", "kPa", needed=False),
    "diameter": Setting("Bore", "mm"),
    "length": Setting("Length between tappings", "m"),
    TEMPERATURE: Setting("Temperature, only if it is water", "degC", needed=False),
    "displacement": Setting("Volume of one turn, if known", "L", needed=False),
    "gravity": Setting("Gravity", "m/s^2", needed=False),
}


class Worked(NamedTuple):
    """What a table gives: curves, findings, and numbers in SI with a remark for each row."""

    results: Results
    numbers: Mapping[Axis, Floats]
    remarks: Sequence[str] = ()

    @property
    def headers(self) -> list[str]:
        return ["No.", *(titled(axis.label, axis.unit) for axis in self.numbers), "Remark"]

    def rows(self) -> list[list[int | float | str]]:
        """In the units of the headers."""
        columns = [units.from_si(values, axis.unit).tolist() for axis, values in self.numbers.items()]
        remarks = self.remarks or [""] * len(columns[0])
        return [[at, *row] for at, row in enumerate(zip(*columns, remarks, strict=True), start=1)]


class TableKind(NamedTuple):
    title: str
    roles: tuple[str, ...]  # the columns that it can use
    needs: Callable[[Table], Needs]
    settings: Callable[[Table], Sequence[str]]
    work_out: Callable[[Table, Given], Worked]

    def fits(self, table: Table) -> float:
        """The share of the columns that it needs which the table has."""
        options = [(each,) if isinstance(each, str) else each for each in self.needs(table)]
        return sum(any(map(table.has, each)) for each in options) / len(options)


def _of_points(points: list[Point], axes: Mapping[str, Axis], results: Results) -> Worked:
    numbers = {axis: means(points, name) for name, axis in axes.items()}
    return Worked(results, numbers, [point.rejected and f"left out: {point.rejected}" for point in points])


def _pump_settings(table: Table) -> list[str]:
    return [*pump_settings(table), *["atmosphere"] * any(each.datum == ABSOLUTE for each in table.columns)]


def _pump(table: Table, given: Given) -> Worked:
    check_density(given.get("density"))
    bores = given.get("suction_bore", math.nan), given.get("discharge_bore", math.nan)
    if any(bore <= 0 or bore >= WIDEST_BORE for bore in bores):
        raise InputError(f"Each bore has to be above zero and below {WIDEST_BORE:g} m. Check its unit.")
    points = pump_points(table, given.get("density", math.nan), bores, given.get("gauge_rise", math.nan))
    axes = {name: Axis(label_of(name), unit) for name, unit in shown_of(points).items()}
    return _of_points(points, axes, Results(*table_curves(points, given.get("gravity", GRAVITY))))


def _tube_settings(table: Table) -> list[str]:
    return [*(name for name in ("density", "diameter", "length") if not table.has(name)), TEMPERATURE]


def _tube(table: Table, given: Given) -> Worked:
    density = given.get("density")
    if density is None and TEMPERATURE in given:
        density = float(water.density(given[TEMPERATURE]))
    if density is not None and math.isnan(density):
        raise InputError("The water's temperature has to be from 0 to 100 °C. Check its unit.")
    check_density(density)
    if not all(given.get(name, 1) > 0 for name in ("diameter", "length")):
        raise InputError("The bore and the length have to be above zero.")
    members = table_members(table, Fluid("water" if TEMPERATURE in given else "", density))
    bore, length, velocity, drop = np.array(
        [
            (p.tube.diameter, p.tube.length, p.velocity, p.pressure_drop)
            for p in (each.point for each in members)
        ]
    ).T
    numbers = {
        Axis("Bore", "mm"): bore,
        Axis("Velocity", "m/s"): velocity,
        Axis("Pressure drop", "kPa"): drop,
        Axis("8V/D", "1/s"): 8 * velocity / bore,
        Axis("Wall stress", "Pa"): drop * bore / (4 * length),
    }
    return Worked(Results(*set_results(gather(members), given)), numbers)


def _displacement(table: Table, given: Given) -> Worked:
    points = displacement_points(table, given.get("displacement"))
    return _of_points(points, AXES, Results(*displacement_results(points)))


def _npsh(table: Table, given: Given) -> Worked:
    found = npsh_of_table(table)
    by, axis = ("head", Axis("Head", "m")) if found[0].by == "head" else ("flow", FLOW)
    numbers = {Axis("NPSHa", "m"): table.column(NPSHA, "m"), axis: table.column(by, units.si_unit(axis.unit))}
    used = {point.id for series in found for point in series.points}
    remarks = ["left out" * (number not in used) for number in range(1, len(table) + 1)]
    return Worked(Results(*npsh_results(found, by)), numbers, remarks)


def _pulsation(table: Table, given: Given) -> Worked:
    unit = table.unit("pressure") or "1"
    time, value = table.times(), table.column("pressure", units.si_unit(unit))
    found = analyse_pulsation(time, value)
    sizes = {"Mean": found.mean, "Lowest": found.lowest, "Highest": found.highest}
    numbers = {Axis("Frequency", "Hz"): found.frequency} | {
        Axis(name, unit): size for name, size in sizes.items()
    }
    beat = f"{found.frequency:.4g} Hz over {found.cycles} whole cycles" if found.pulsating else "No pulsation"
    words = (
        f"{beat}, about a mean of {units.show(found.mean, unit)}; "
        f"half range {units.show(found.half_range, unit, 3, difference=True)}."
    )
    figures = pulsation_figures(Axis("Signal", unit), time, value, found)
    results = Results(figures, [words, *pulsation_warnings(found, 0.0)])
    return Worked(results, {axis: np.array([size]) for axis, size in numbers.items()})


_GAUGES, *_ = HEAD_SOURCES
# Where several fit, the first is taken.
KINDS = {
    "npsh": TableKind(
        "NPSH points",
        (NPSHA, "head", "flow", "speed", "time", "pump", "fluid", "counter_pressure"),
        lambda table: (NPSHA, ("head", "flow")),
        lambda table: (),
        _npsh,
    ),
    "tube": TableKind(
        "Pipe or tube points",
        (
            "velocity", "flow", "pressure_drop", "head_loss", "diameter", "length", "roughness",
            "temperature", "density", "tube", "fluid", "direction", "velocity_uncertainty",
            "pressure_drop_uncertainty",
        ),
        lambda table: (("velocity", "flow"), ("pressure_drop", "head_loss")),
        _tube_settings,
        _tube,
    ),
    "pump": TableKind(
        "Centrifugal pump points",
        ("speed", "flow", *_GAUGES, "pressure_rise", "head", *POWER_SOURCES, "atmosphere", "series"),
        pump_columns,
        _pump_settings,
        _pump,
    ),
    "displacement": TableKind(
        "Displacement pump points",
        ("speed", "flow", "pressure_rise", *_GAUGES, "electric_power", "pump", "fluid", "counter_pressure"),
        displacement_columns,
        lambda table: ("displacement",),
        _displacement,
    ),
    "pulsation": TableKind(
        "A pulsation trace",
        ("time", "pressure"),
        lambda table: ("time", "pressure"),
        lambda table: (),
        _pulsation,
    ),
}  # fmt: skip


def recognise(table: Table) -> str | None:
    """Which kind of points the table has all the columns for."""
    fitting = [name for name, kind in KINDS.items() if name != "pulsation" and kind.fits(table) == 1]
    if "npsh" in fitting and table.has("torque"):  # a pump test often notes NPSHa too
        fitting = [name for name in fitting if name != "npsh"] or fitting
    if "displacement" in fitting and table.has("pressure_rise") and table.has("electric_power"):
        return "displacement"
    if (
        "pump" in fitting
        and (table.has("speed") or not table.has("pressure_rise"))
        and not table.has("diameter")
    ):
        fitting = [name for name in fitting if name != "tube"]
    return next(iter(fitting), None)


def facts_of(path: Path, given: Given) -> list[tuple[str, str]]:
    changed = datetime.fromtimestamp(path.stat().st_mtime)
    typed = [(SETTINGS[name], value) for name, value in given.items()]
    return [
        ("File", f"{path.name}, last changed {changed:%d %B %Y %H:%M}"),
        *((setting.label.partition(",")[0], units.show(value, setting.unit)) for setting, value in typed),
    ]


def work_out(kind: str, table: Table, given: Given) -> Worked:
    table.settings |= given
    table.require(*KINDS[kind].needs(table))
    worked = KINDS[kind].work_out(table, given)
    results = Results(worked.results.figures, worked.results.statements + table.notes)
    return worked._replace(results=results)
