"""A study with its points read in."""

from dataclasses import dataclass
from pathlib import Path

from analysis.derating import METHODS, Assessment, Constants, Pump, Slurry, SlurryTest, assess
from analysis.pump import PumpCurve
from analysis.tube import Rheology
from daq.errors import InputError
from daq.kinds.pump.figures import speed_groups
from daq.kinds.pump.forecast import Forecast, method_named
from daq.kinds.pump.references import WATER_DENSITY, water_points
from daq.model.units import show
from desk.derating.measured_points import read_points
from desk.derating.study_file import RheologyEntry, StudyFile, read_study_file


@dataclass(frozen=True)
class Study:
    file: StudyFile
    pump: Pump
    water_curves: dict[float, PumpCurve]  # by speed, for the measured ratios
    tests: list[SlurryTest]
    notes: list[str]
    simulated: bool

    @property
    def given(self) -> Constants:
        return self.file.constants.model_dump(exclude_none=True)

    def assess(self, method: str, given: Constants | None = None) -> Assessment:
        return assess(self.pump, self.tests, method_named(method), self.given | (given or {}))

    def constants_for(self, slurry: str, method: str, given: Constants | None = None) -> Constants:
        """To predict a slurry with. Its own test, if the study has one by that name, is left out."""
        chosen, known = method_named(method), self.given | (given or {})
        if not (wanted := chosen.to_fit(known)):
            return {name: value for name, value in known.items() if name in chosen.constants}
        others = [test for test in self.tests if test.slurry.name.casefold() != slurry.casefold()]
        if not others:
            raise InputError(
                f"{chosen.title} needs {', '.join(wanted)} from tests of other slurries on this pump. "
                "Use a study that has some, or choose Walker and Goulas, which needs none."
            )
        return assess(self.pump, others, chosen, known).constants

    def forecast(self, slurry: Slurry, method: str, given: Constants | None = None) -> Forecast:
        return Forecast(self.pump, slurry, method, self.constants_for(slurry.name, method, given))

    def assess_all(self, given: Constants | None = None) -> dict[str, Assessment]:
        return {name: self.assess(name, given) for name in METHODS}


def slurry_of(name: str, density: float, entry: RheologyEntry) -> Slurry:
    rheology = Rheology(entry.yield_stress, entry.consistency, entry.flow_index)
    return Slurry(name, density, rheology, entry.plastic_viscosity)


def load_study(file: StudyFile, folder: Path) -> Study:
    water = read_points(file.water, file.pump, folder)
    diameter = file.pump.impeller_diameter or water.impeller_diameter
    if diameter is None:
        raise InputError('The impeller diameter is not known. State it, as in impeller_diameter = "245 mm".')
    notes, tests, simulated = list(water.notes), [], water.simulated
    if abs(water.density / WATER_DENSITY - 1) > 0.03:
        notes.append(f"The water test's density is {show(water.density, 'kg/m^3')}. Is it a test on water?")
    for fluid in file.fluids:
        measured = read_points(fluid, file.pump, folder)
        tests.append(SlurryTest(slurry_of(fluid.name, measured.density, fluid), measured.points))
        notes += measured.notes
        simulated |= measured.simulated
        if abs((measured.impeller_diameter or diameter) / diameter - 1) > 0.005:
            notes.append(f"{fluid.name} was tested with an impeller of another diameter than the study's.")
    pump = Pump.from_water(diameter, water.points, water.density)
    stored = vars(water.points) | {"density": [water.density] * len(water.points.flow)}
    curves = {group.speed: group.curve for group in speed_groups(water_points(stored)) if group.curve}
    return Study(file, pump, curves, tests, list(dict.fromkeys(notes)), simulated)


def read_study(path: Path) -> Study:
    return load_study(read_study_file(path), path.parent)
