"""The sums of a pipeline whose slurry does not settle. The arguments are the inputs in `sums`, in SI."""

import math
from typing import Any

import numpy as np

from analysis.pump import GRAVITY, mean_velocity
from analysis.slurry import Pipeline
from analysis.tube import Rheology, pseudo_shear_rate
from analysis.tube.turbulent_choice import TURBULENT_METHODS, Turbulence, require_method, sublayer_thickness
from daq.errors import InputError
from daq.kinds.tubes.words import method_words, score_words, sublayer_words
from daq.model.figures import Axis, Figure, Series
from daq.model.units import show
from desk.calculator.answer import Answer, Value
from desk.calculator.inputs import one_of
from desk.derating.fitted_rheology import FittedRheology


def pipeline(
    fitted: FittedRheology | None,
    density: float,
    yield_stress: float,
    consistency: float,
    flow_index: float,
    d85: float,
    turbulent_method: str | None,
    **pipe: float,
) -> Pipeline:
    """A fitted rheology brings its interval and its turbulent points, and stands for the typed one."""
    if max(pipe["roughness"], d85) > pipe["bore"] / 10:
        raise InputError("The roughness and d85 have to be under a tenth of the bore. Check their units.")
    asked = require_method(turbulent_method)
    if fitted:
        return Pipeline(fitted.turbulence(density, d85, asked), plausible=fitted.plausible, **pipe)
    fluid = Rheology(yield_stress, consistency, flow_index)
    return Pipeline(Turbulence(fluid, density, d85, asked=asked), plausible=(), **pipe)


def regime(line: Pipeline, velocity: float) -> str:
    reynolds = float(line.fluid.reynolds(line.density, velocity, line.bore))
    near = ", near the transition, where the loss is least certain" if 1700 < reynolds < 4000 else ""
    return ("turbulent" if line.flow.past_transition(velocity, line.bore) else "laminar") + near


def method_losses(line: Pipeline, velocity: float) -> dict[str, float]:
    """The friction loss by each turbulent method as it stands; none if there is no choice to make."""
    if line.fluid.newtonian or not line.flow.past_transition(velocity, line.bore):
        return {}
    return {
        name: float(4 * line.length / line.bore * line.flow.by(name, velocity, line.bore, line.roughness))
        for name in line.flow.methods(line.roughness)
    }


def basis_words(line: Pipeline, velocity: float, fitted: FittedRheology | None) -> list[str]:
    """What the loss at this velocity rests on."""
    flow = line.flow
    if not flow.past_transition(velocity, line.bore):
        return fitted.laminar_reach(float(pseudo_shear_rate(velocity, line.bore))) if fitted else []
    said, stress = [f"Turbulent friction is by {method_words(flow, line.roughness)}."], line.stress(velocity)
    said += fitted.turbulent_reach(velocity) if fitted and not line.fluid.newtonian else []
    if stress > flow.turbulent_stress(velocity, line.bore, line.roughness):
        said.append(
            "That gives less than laminar flow would, so the laminar loss is shown. It may be too low."
        )
    if losses := method_losses(line, velocity):
        each = (f"{TURBULENT_METHODS[name]} {show(loss, 'kPa', 3)}" for name, loss in losses.items())
        said += [f"The methods give: {', '.join(each)}.", *score_words(flow)]
    if math.isfinite(thickness := float(sublayer_thickness(line.fluid, line.density, stress))):
        said.append(sublayer_words([thickness], flow.d85))
    return said


def pipe(flow: float | None, velocity: float | None, end_pressure: float, **inputs: Any) -> Answer:
    line = pipeline(**inputs)
    name, value = one_of(flow=flow, velocity=velocity)
    speed = mean_velocity(value, line.bore) if name == "flow" else value
    friction, minor = float(line.friction_loss(speed)), line.minor_loss(speed)
    if not math.isfinite(friction):
        raise InputError("No flow model gives a loss here. Check the flow, bore and rheology.")
    laminar = not line.flow.past_transition(speed, line.bore)
    values = {
        "flow": Value("Flow", speed / mean_velocity(1.0, line.bore), "L/s"),
        "velocity": Value("Velocity", speed, "m/s"),
        "transition_velocity": Value(
            "Transition velocity", line.fluid.transition_velocity(line.density, line.bore), "m/s"
        ),
        "reynolds": Value("Reynolds number", float(line.fluid.reynolds(line.density, speed, line.bore))),
        "pressure_gradient": Value("Pressure gradient", friction / line.length, "kPa/m"),
        "friction_loss": Value("Friction loss", friction, "kPa"),
        "minor_loss": Value("Loss in fittings", minor, "kPa"),
        "head_loss": Value("Head lost", (friction + minor) / (line.density * GRAVITY), "m"),
        "discharge_pressure": Value("Pressure at the pump", end_pressure + friction + minor, "kPa"),
    }
    speeds = speed * np.linspace(0, 2, 101)
    low, high = line.friction_range(speeds)
    series = [
        *band("possible range", speeds, low / line.length, high / line.length, 0),
        Series("predicted", speeds, line.friction_loss(speeds) / line.length, "line"),
        Series("this flow", np.array([speed]), np.array([friction / line.length]), "star", 1),
    ]
    figure = Figure("Pressure gradient", Axis("Velocity", "m/s"), Axis("Pressure gradient", "kPa/m"), series)
    ends = (float(low[50]), float(high[50]))
    spread = f" (it may be {show(ends[0] / 1e3, '1', 3)} to {show(ends[1], 'kPa', 3)})" * (
        ends[1] > 1.005 * ends[0]
    )
    said = [f"The flow is {regime(line, speed)}.", *basis_words(line, speed, inputs["fitted"])]
    said.append("The pipe is taken as level, and the slurry as not settling.")
    method, factor = (None, 1.0) if laminar else line.flow.choice(line.roughness)
    sublayer = math.nan if laminar else sublayer_thickness(line.fluid, line.density, line.stress(speed))
    extra = {
        "laminar": laminar,
        "intervals": {"friction_loss": ends},
        "turbulent": {"method": method, "factor": factor, "friction_losses": method_losses(line, speed)},
        "sublayer_thickness": sublayer,
    }
    return Answer(values, said, [figure], extra, f"Allow {show(friction, 'kPa', 3)} for friction{spread}.")


def band(label: str, x: np.ndarray, low: np.ndarray, high: np.ndarray, group: int) -> list[Series]:
    known = np.isfinite(low + high)
    if not (high[known] > 1.005 * low[known]).any():
        return []
    return [Series(label, x[known], (low + high)[known] / 2, "band", group, None, (high - low)[known] / 2)]
