"""Each of the calculator's sums, worked out. The arguments are the inputs in `sums`, in SI."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from analysis import slurry, water
from analysis.derating import Slurry
from analysis.derating import viscous as viscous_pump
from analysis.pump import GRAVITY, mean_velocity
from analysis.tube import PseudoBingham, Rheology
from analysis.tube.friction import TRANSITION_REYNOLDS
from calibrations import bench
from daq.errors import InputError
from daq.kinds.pump.figures import AXES, FLOW
from daq.model.figures import Axis, Figure, Series
from daq.model.units import show
from desk.calculator.inputs import one_of, read_inputs
from desk.calculator.pump_curves import head_curve
from desk.calculator.sums import SUMS

REFERENCE_DENSITY = 1000.0  # of a relative density of one


class Value(NamedTuple):
    label: str
    value: float
    unit: str = "1"


@dataclass(frozen=True)
class Answer:
    values: dict[str, Value]
    statements: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    extra: dict[str, Any] = field(default_factory=dict)  # for scripts; the statements say the same

    def rows(self) -> list[tuple[str, str]]:
        return [(each.label, show(each.value, each.unit)) for each in self.values.values()]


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


def _pipeline(yield_stress: float, consistency: float, flow_index: float, **pipe: float) -> slurry.Pipeline:
    return slurry.Pipeline(Rheology(yield_stress, consistency, flow_index), **pipe)


def _regime(line: slurry.Pipeline, velocity: float) -> str:
    reynolds = float(line.fluid.reynolds(line.density, velocity, line.bore))
    near = ", near the transition, where the loss is least certain" if 1700 < reynolds < 4000 else ""
    return ("laminar" if reynolds <= TRANSITION_REYNOLDS else "turbulent (Wilson and Thomas)") + near


def pipe(flow: float | None, velocity: float | None, end_pressure: float, **pipeline: float) -> Answer:
    line = _pipeline(**pipeline)
    name, value = one_of(flow=flow, velocity=velocity)
    speed = mean_velocity(value, line.bore) if name == "flow" else value
    friction, minor = float(line.friction_loss(speed)), line.minor_loss(speed)
    if not math.isfinite(friction):
        raise InputError("No flow model gives a loss here. Check the flow, bore and rheology.")
    reynolds = float(line.fluid.reynolds(line.density, speed, line.bore))
    values = {
        "flow": Value("Flow", speed / mean_velocity(1.0, line.bore), "L/s"),
        "velocity": Value("Velocity", speed, "m/s"),
        "transition_velocity": Value(
            "Transition velocity", line.fluid.transition_velocity(line.density, line.bore), "m/s"
        ),
        "reynolds": Value("Reynolds number", reynolds),
        "pressure_gradient": Value("Pressure gradient", friction / line.length, "kPa/m"),
        "friction_loss": Value("Friction loss", friction, "kPa"),
        "minor_loss": Value("Loss in fittings", minor, "kPa"),
        "head_loss": Value("Head lost", (friction + minor) / (line.density * GRAVITY), "m"),
        "discharge_pressure": Value("Pressure at the pump", end_pressure + friction + minor, "kPa"),
    }
    speeds = np.linspace(0, 2 * speed, 201)
    series = [
        Series("predicted", speeds, line.friction_loss(speeds) / line.length, "line"),
        Series("this flow", np.array([speed]), np.array([friction / line.length]), "star", 1),
    ]
    figure = Figure("Pressure gradient", Axis("Velocity", "m/s"), Axis("Pressure gradient", "kPa/m"), series)
    said = [
        f"The flow is {_regime(line, speed)}.",
        "The pipe is taken as level, and the slurry as not settling.",
    ]
    return Answer(values, said, [figure], {"laminar": reynolds <= TRANSITION_REYNOLDS})


def duty(pump: Path, speed: float | None, method: str, static_head: float, **pipeline: float) -> Answer:
    line = _pipeline(**pipeline)
    flows, head, about = head_curve(pump, speed, Slurry("", line.density, line.fluid), method)
    system = line.system_head(flows, static_head)
    points = slurry.duty_points(flows, head, system)
    said = []
    for point in points:
        velocity = mean_velocity(point.flow, line.bore)
        said.append(
            f"Duty point: {show(point.flow, 'L/s', 3)} at {show(point.head, 'm', 3)}, "
            f"{'stable' if point.stable else 'UNSTABLE'}; "
            f"{show(velocity, 'm/s', 3)}, {_regime(line, velocity)}."
        )
    spare = (head - system)[np.isfinite(head - system)]
    if len(points) > 1:
        said.append("The curves cross more than once. The pump may surge, or fail to start the flow.")
    if not len(spare):
        said.append("No duty point: no part of the pump curve is within range.")
    elif spare[-1] > 0:
        said.append("At the end of its known curve the pump has head to spare, so it would run beyond it.")
    elif not points:
        said.append("No duty point: at every known flow, the pipeline needs more head than the pump gives.")
    crossings = np.array([point[:2] for point in points]).reshape(-1, 2)
    series = [
        Series("pump", flows[::5], head[::5], "line"),
        Series("system", flows[::5], system[::5], "dashed", 1),
        Series("duty point", crossings[:, 0], crossings[:, 1], "star", 2),
    ]
    figure = Figure("Pump and system", FLOW, AXES["head"], series)
    return Answer({}, said + about, [figure], {"duty_points": [point._asdict() for point in points]})


def transition(density: float, intercept: float, slope: float, bore: float) -> Answer:
    velocity = PseudoBingham(intercept, slope).transition_velocity(density, bore)
    return Answer({"transition_velocity": Value("Transition velocity", velocity, "m/s")})


def settling(
    factor: float, bore: float, solids: float, liquid: float, fines: float, by_mass: float | None
) -> Answer:
    if fines and by_mass is None:
        raise InputError("To count the fines into the carrier, give the solids by mass too.")
    carrier = slurry.carrier_with_fines(by_mass or 0.0, fines, solids, liquid)
    velocity = slurry.durand_velocity(factor, bore, solids, carrier)
    least = slurry.SETTLING_MARGIN * velocity
    return Answer(
        {
            "carrier": Value("Relative density of the carrier", carrier),
            "settling_velocity": Value("Settling velocity", velocity, "m/s"),
            "least_velocity": Value("Pump at no less than", least, "m/s"),
            "least_flow": Value("which is", least / mean_velocity(1.0, bore), "L/s"),
        }
    )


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
    each.__name__: each for each in (mixture, pipe, duty, transition, settling, npsh, viscous)
}


def work_out(name: str, typed: Mapping[str, str], *, bare_is_si: bool) -> Answer:
    with np.errstate(all="ignore"):
        return _WORKING[name](**read_inputs(SUMS[name], typed, bare_is_si=bare_is_si))
