"""Each of the calculator's sums, worked out. The arguments are the inputs in `sums`, in SI."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from analysis import slurry, water
from analysis.derating import viscous as viscous_pump
from analysis.tube import PseudoBingham
from calibrations import bench
from daq.errors import InputError
from daq.kinds.base import Results
from daq.model.units import show
from desk.calculator import duties, pipes, settling
from desk.calculator.answer import Answer, Value
from desk.calculator.inputs import one_of, read_inputs
from desk.calculator.sums import RHEOLOGY, SUMS
from desk.derating.fitted_rheology import FittedRheology

REFERENCE_DENSITY = 1000.0  # of a relative density of one


def mixture(
    solids: float, liquid: float, density: float | None, by_mass: float | None, by_volume: float | None
) -> Answer:
    name, value = one_of(density=density, solids_by_mass=by_mass, solids_by_volume=by_volume)
    if name == "solids_by_mass":
        found = bench.concentration_from_mass(value, solids, liquid)
    else:
        relative = value / REFERENCE_DENSITY if name == "density" else liquid + value * (solids - liquid)
        found = bench.concentration(relative, solids, liquid)
    return Answer(
        {
            "density": Value("Density", found.relative_density * REFERENCE_DENSITY, "kg/m^3"),
            "relative_density": Value("Relative density", found.relative_density),
            "by_mass": Value("Solids by mass", found.by_mass, "%"),
            "by_volume": Value("Solids by volume", found.by_volume, "%"),
        }
    )


def transition(density: float, intercept: float, slope: float, bore: float) -> Answer:
    velocity = PseudoBingham(intercept, slope).transition_velocity(density, bore)
    return Answer({"transition_velocity": Value("Transition velocity", velocity, "m/s")})


def npsh(
    temperature: float | None, vapour_pressure: float | None, required: float | None, **tank: float
) -> Answer:
    name, value = one_of(temperature=temperature, vapour_pressure=vapour_pressure)
    vapour = float(water.vapour_pressure(value)) if name == "temperature" else value
    if math.isnan(vapour):
        raise InputError(f"{show(value, 'degC')} is not between 0 and 100 °C. Write it like '25 degC'.")
    if tank["atmosphere"] < 0.9 * vapour:
        raise InputError(
            f"{show(tank['atmosphere'], 'kPa')} on the surface is below the vapour pressure, so the tank "
            "itself would boil. Give the absolute pressure, like '101.3 kPa'."
        )
    available = slurry.npsh_from_tank(vapour_pressure=vapour, **tank)
    values = {
        "vapour_pressure": Value("Vapour pressure", vapour, "kPa"),
        "npsh_available": Value("NPSH available", available, "m"),
    }
    said = [] if available > 0 else ["The liquid would boil before it reached the pump."]
    if required is not None:
        values["margin"] = Value("Margin", available - required, "m")
        enough = available - required >= slurry.NPSH_MARGIN
        said.append(
            f"The margin is {'at least' if enough else 'LESS THAN'} the {slurry.NPSH_MARGIN:g} m advised."
        )
    return Answer(values, said)


def viscous(viscosity: float, flow: float, head: float, efficiency: float, speed: float) -> Answer:
    thicker = max(viscosity, viscous_pump.WATER_VISCOSITY)
    found = viscous_pump.hydraulic_institute(thicker, flow, head, speed, efficiency)
    values = {
        "b": Value("Parameter B", found.b),
        "flow_factor": Value("Factor for flow and head", float(found.flow)),
        "efficiency_factor": Value("Factor for efficiency", float(found.efficiency)),
        "flow": Value("Flow at best efficiency", float(found.flow * flow), "L/s"),
        "head": Value("Head there", float(found.head(1.0) * head), "m"),
        "efficiency": Value("Efficiency there", float(found.efficiency * efficiency), "%"),
        "screening_viscosity": Value(
            "Viscosity matters above", viscous_pump.screening_viscosity(flow, head), "cSt"
        ),
    }
    marks = [reason for reason, passed in found.beyond.items() if passed]
    said = [f"Davidson and Bertele: {viscous_pump.screening(viscosity, flow, head)}."]
    return Answer(values, [f"This is {reason}." for reason in marks] + said, extra={"marks": marks})


_WORKING: dict[str, Callable[..., Answer]] = {
    "mixture": mixture,
    "pipe": pipes.pipe,
    "duty": duties.duty,
    "speed": duties.speed,
    "motor": duties.motor,
    "transition": transition,
    "settling": settling.settling,
    "bore": settling.bore,
    "settling-system": settling.settling_system,
    "deposition": settling.deposition,
    "npsh": npsh,
    "viscous": viscous,
}


def work_out(
    name: str, typed: Mapping[str, str], *, bare_is_si: bool, fitted: FittedRheology | None = None
) -> Answer:
    """`fitted` is where the rheology in `typed` came from, if it was not typed by hand."""
    inputs = read_inputs(SUMS[name], typed, bare_is_si=bare_is_si)
    if RHEOLOGY[0] in SUMS[name].inputs:
        inputs["fitted"] = fitted
    with np.errstate(all="ignore"):
        return _WORKING[name](**inputs)


def report_parts(
    name: str,
    typed: Mapping[str, str],
    answer: Answer,
    *,
    bare_is_si: bool,
    fitted: FittedRheology | None = None,
) -> tuple[str, Results, list[tuple[str, str]]]:
    """The title, the findings, and the inputs that gave them."""
    inputs, facts = read_inputs(SUMS[name], typed, bare_is_si=bare_is_si), []
    for each in SUMS[name].inputs:
        if (value := inputs[each.name]) is not None:
            words = show(value, each.unit) if each.kind == "number" else getattr(value, "name", str(value))
            facts.append((each.label, words))
    return (
        SUMS[name].title,
        Results(answer.figures, answer.lines() + (fitted.statements if fitted else [])),
        facts,
    )
