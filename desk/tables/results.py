"""What a table of points is a table of, and its results, for a window that is simply handed the file."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from daq.errors import InputError
from daq.kinds.base import Results
from daq.kinds.displacement.figures import displacement_results
from daq.kinds.npsh.figures import npsh_results
from daq.kinds.npsh.series import NPSHA
from daq.kinds.pump.figures import pump_results
from daq.kinds.tubes.results import set_results
from daq.kinds.tubes.sets import TEMPERATURE, gather
from daq.model.fluids import Fluid, check_density
from daq.tables import Table
from desk.tables.displacement import MEASURED as DISPLACEMENT
from desk.tables.displacement import displacement_points, npsh_of_table
from desk.tables.pump import MEASURED as PUMP
from desk.tables.pump import pump_points
from desk.tables.tubes import WIDEST_BORE, table_members

Given = Mapping[str, float]


class Setting(NamedTuple):
    name: str
    label: str
    unit: str
    needed: bool = True


class PointTable(NamedTuple):
    title: str
    columns: tuple[Mapping[str, str], ...]  # alternative sets of names and SI units
    settings: tuple[Setting, ...]
    results: Callable[[Table, Given], Results]

    def columns_in(self, table: Table) -> Mapping[str, str]:
        return next((each for each in self.columns if all(map(table.has, each))), {})


def _pump(table: Table, given: Given) -> Results:
    check_density(given["density"])
    bores = given["suction_bore"], given["discharge_bore"]
    if not all(0 < bore < WIDEST_BORE for bore in bores):
        raise InputError(f"Each bore has to be above zero and below {WIDEST_BORE:g} m. Check its unit.")
    return Results(*pump_results(pump_points(table, given["density"], bores, given["gauge_rise"])))


def _tube(table: Table, given: Given) -> Results:
    check_density(given["density"])
    fluid = Fluid("water" if TEMPERATURE in given else "", given["density"])
    return Results(*set_results(gather(table_members(table, fluid)), given))


def _displacement(table: Table, given: Given) -> Results:
    return Results(*displacement_results(displacement_points(table, given.get("displacement"))))


def _npsh(table: Table, given: Given) -> Results:
    found = npsh_of_table(table)
    return Results(*npsh_results(found, found[0].by))


_DENSITY = Setting("density", "Density", "kg/m^3")
_TUBE = {"diameter": "m", "length": "m", "pressure_drop": "Pa"}
POINT_TABLES = (
    PointTable(
        "Centrifugal pump points",
        (PUMP,),
        (
            _DENSITY,
            Setting("suction_bore", "Suction bore", "mm"),
            Setting("discharge_bore", "Discharge bore", "mm"),
            Setting("gauge_rise", "Discharge gauge above suction gauge", "m"),
        ),
        _pump,
    ),
    PointTable(
        "Tube points",
        (_TUBE | {"velocity": "m/s"}, _TUBE | {"flow": "m^3/s"}),
        (_DENSITY, Setting(TEMPERATURE, "Temperature, only if it is water", "degC", needed=False)),
        _tube,
    ),
    PointTable(
        "Displacement pump points",
        (DISPLACEMENT,),
        (Setting("displacement", "Volume of one turn, if known", "L", needed=False),),
        _displacement,
    ),
    PointTable("NPSH points", ({NPSHA: "m", "head": "m"}, {NPSHA: "m", "flow": "m^3/s"}), (), _npsh),
)


def recognise(table: Table) -> PointTable | None:
    return next((each for each in POINT_TABLES if each.columns_in(table)), None)
