"""Pumps on a pipeline: where they run, how fast they have to turn, and what has to drive them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from analysis import slurry
from analysis.arrays import Floats
from analysis.derating import Slurry
from analysis.pump import GRAVITY, mean_velocity
from daq.errors import InputError
from daq.kinds.pump.figures import AXES, FLOW
from daq.model.figures import Figure, Series
from daq.model.units import show
from desk.calculator.answer import Answer, Value
from desk.calculator.pipes import band, basis_words, pipeline, regime
from desk.calculator.pump_curves import HeadCurve, head_curve, speed_for


def duty(
    pump: Path,
    speed: float | None,
    method: str,
    static_head: float,
    in_series: int,
    in_parallel: int,
    **inputs: Any,
) -> Answer:
    line = pipeline(**inputs)
    one = head_curve(pump, speed, Slurry("", line.density, line.fluid), method, line.plausible)
    curve = one.combined(in_series, in_parallel)
    system, coarse = line.system_head(curve.flows, static_head), curve.flows[::20]
    low, high = line.system_range(coarse, static_head)
    points = slurry.duty_points(curve.flows, curve.head, system)
    said = []
    for point in points:
        velocity = mean_velocity(point.flow, line.bore)
        said.append(
            f"Duty point: {show(point.flow, 'L/s', 3)} at {show(point.head, 'm', 3)}, "
            f"{'stable' if point.stable else 'UNSTABLE'}; "
            f"{show(velocity, 'm/s', 3)}, {regime(line, velocity)}."
        )
    said += crossing_words(curve.head, system, points)
    extra: dict[str, Any] = {"duty_points": [point._asdict() for point in points]}
    values: dict[str, Value] = {}
    headline = "There is no stable duty point on the known curve: try another speed, pump or bore."
    if stable := [point for point in points if point.stable]:
        flow, head, _ = stable[-1]
        weak, strong = curve.head_range or (curve.head, curve.head)
        ends = [_last_flow(coarse, weak[::20], high), _last_flow(coarse, strong[::20], low)]
        ends = [float(np.minimum(ends[0], flow)), float(np.maximum(ends[1], flow))]
        extra["intervals"] = {"flow": ends}
        least, most = (show(each, "L/s", 3) if math.isfinite(each) else "" for each in ends)
        spread = f" (it may be from {least or 'nothing'} to {most or 'beyond the known curve'})"
        spread *= not math.isclose(*ends, rel_tol=0.005)
        risk = "; the pump may surge, or fail to start the flow" * (len(points) > 1)
        headline = f"Expect {show(flow, 'L/s', 3)}{spread}, at a head of {show(head, 'm', 3)}{risk}."
        efficiency = float(np.interp(flow, curve.flows, curve.efficiency))
        values = _drive(line.density, flow / in_parallel, head / in_series, efficiency, slurry.MOTOR_MARGIN)
        said += basis_words(line, mean_velocity(flow, line.bore), inputs["fitted"])
    figure = pump_and_system(curve, system, points, band("possible range", coarse, low, high, 1))
    return Answer(values, said + curve.statements, [figure], extra, headline)


def _last_flow(flows: Floats, pump_head: Floats, system_head: Floats) -> float:
    stable = [each.flow for each in slurry.duty_points(flows, pump_head, system_head) if each.stable]
    return stable[-1] if stable else math.nan


def crossing_words(head: Floats, system: Floats, points: list[slurry.DutyPoint]) -> list[str]:
    spare, said = (head - system)[np.isfinite(head - system)], []
    if len(points) > 1:
        said.append("The curves cross more than once. The pump may surge, or fail to start the flow.")
    if not len(spare):
        said.append("No duty point: no part of the pump curve is within range.")
    elif spare[-1] > 0:
        said.append("At the end of its known curve the pump has head to spare, so it would run beyond it.")
    elif not points:
        said.append("No duty point: at every known flow, the pipeline needs more head than the pump gives.")
    return said


def pump_and_system(
    curve: HeadCurve, system: Floats, points: list[slurry.DutyPoint], under: list[Series]
) -> Figure:
    crossings = np.array([point[:2] for point in points]).reshape(-1, 2)
    series = [
        *under,
        Series("pump", curve.flows[::5], curve.head[::5], "line"),
        Series("system", curve.flows[::5], system[::5], "dashed", 1),
        Series("duty point", crossings[:, 0], crossings[:, 1], "star", 2),
    ]
    return Figure("Pump and system", FLOW, AXES["head"], series)


def speed(
    pump: Path,
    curve_speed: float | None,
    method: str,
    flow: float,
    static_head: float,
    in_series: int,
    in_parallel: int,
    margin: float,
    **inputs: Any,
) -> Answer:
    line = pipeline(**inputs)
    head, velocity = float(line.system_head(flow, static_head)), mean_velocity(flow, line.bore)
    low, high = (float(each[0]) for each in line.system_range(np.array([flow]), static_head))
    each = (flow / in_parallel, _needing_a_pump(head) / in_series)
    found = speed_for(pump, *each, curve_speed, Slurry("", line.density, line.fluid), method)
    values = {"head": Value("Head needed", head, "m"), "speed": Value("Pump speed", found.speed, "rpm")}
    values |= _drive(line.density, *each, found.efficiency, margin)
    said = [f"The flow is {regime(line, velocity)}.", *basis_words(line, velocity, inputs["fitted"])]
    said += found.statements
    if high > 1.005 * low:
        heads = f"{show(low, '1', 3)} to {show(high, 'm', 3)}"
        said.insert(0, f"Within what is known of the slurry, the head may be {heads}.")
    return _driven(values, said, in_series * in_parallel, {"intervals": {"head": (low, high)}})


def motor(
    flow: float,
    density: float,
    static_head: float,
    friction_head: float,
    end_pressure: float,
    head_ratio: float,
    efficiency_ratio: float,
    efficiency: float | None,
    pump: Path | None,
    curve_speed: float | None,
    in_series: int,
    in_parallel: int,
    margin: float,
) -> Answer:
    head = _needing_a_pump(static_head + friction_head + end_pressure / (density * GRAVITY))
    each, said = (flow / in_parallel, head / in_series), list[str]()
    values = {
        "head": Value("Head needed", head, "m"),
        "water_head": Value("Each pump's head on water", each[1] / head_ratio, "m"),
    }
    if pump:
        found = speed_for(pump, each[0], each[1] / head_ratio, curve_speed)
        values["speed"], said = Value("Pump speed", found.speed, "rpm"), found.statements
        efficiency = efficiency or found.efficiency
    if efficiency is None:
        raise InputError("Give the pump's efficiency on water, or a pump file to read it from.")
    values |= _drive(density, *each, efficiency * efficiency_ratio, margin)
    return _driven(values, said, in_series * in_parallel, {})


def _needing_a_pump(head: float) -> float:
    if not head > 0:
        raise InputError(
            f"The head comes to {show(head, 'm', 3)}, so this flow needs no pump. Check the static head."
        )
    return head


def _drive(density: float, flow: float, head: float, efficiency: float, margin: float) -> dict[str, Value]:
    """For one pump; nothing if its efficiency is not known."""
    if not efficiency > 0:
        return {}
    shaft = density * GRAVITY * flow * head / efficiency
    size = slurry.motor_size(shaft * (1 + margin))
    return {
        "efficiency": Value("Pump efficiency", efficiency, "%"),
        "shaft_power": Value("Shaft power of each pump", shaft, "kW"),
        "motor": Value("Motor for each pump", size, "kW"),
        "motor_margin": Value("which leaves", size / shaft - 1, "%"),
    }


def _driven(values: dict[str, Value], said: list[str], pumps: int, extra: dict[str, Any]) -> Answer:
    steps, which = [], f"each of the {pumps} pumps" if pumps > 1 else "the pump"
    if "speed" in values:
        steps.append(f"at {values['speed'].value * 60:.0f} rpm")
    if "motor" not in values:
        said = [*said, "The pump file gives no efficiency here, so there is no shaft power or motor size."]
    elif math.isnan(values["motor"].value):
        steps.append(
            f"with a motor made to order, for {show(values['shaft_power'].value, 'kW')} at the shaft"
        )
    else:
        steps.append(f"with a motor of {values['motor'].value / 1e3:g} kW")
    return Answer(values, said, [], extra, f"Drive {which} {', '.join(steps)}.")
