"""The sums of a slurry that settles. The arguments are the inputs in `sums`, in SI."""

import math
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from analysis import slurry
from analysis.pump import mean_velocity
from analysis.tube.outliers import out_of_order, outlier_note
from analysis.tube.points import PointArrays
from analysis.tube.settling import least_gradient_velocities
from daq.errors import InputError
from daq.kinds.pump.figures import AXES, FLOW
from daq.kinds.tubes.figures import gradient_figure
from daq.kinds.tubes.words import deposition_words
from daq.model.figures import Figure, Series
from daq.model.units import show
from desk.calculator.answer import Answer, Value
from desk.calculator.duties import crossing_words, pump_and_system
from desk.calculator.pump_curves import water_curve
from desk.derating.fitted_rheology import set_of_files


class Solids(NamedTuple):
    """The two densities are relative ones."""

    factor: float | None
    d50: float | None
    solids: float
    carrier: float

    def durand(self, bore: float) -> float:
        return (
            slurry.durand_velocity(self.factor, bore, self.solids, self.carrier) if self.factor else math.nan
        )

    def wilson(self, bore: float) -> float:
        return slurry.wilson_velocity(self.d50, bore, self.solids, self.carrier) if self.d50 else math.nan

    def limit(self, bore: float) -> float:
        """The higher of the two."""
        return float(np.fmax(self.durand(bore), self.wilson(bore)))


def _solids(
    factor: float | None, d50: float | None, solids: float, liquid: float, fines: float, by_mass: float | None
) -> Solids:
    if factor is None and d50 is None:
        raise InputError("Give Durand's factor, or the particle size d50 for Wilson's velocity, or both.")
    if fines and by_mass is None:
        raise InputError("To count the fines into the carrier, give the solids by mass too.")
    return Solids(factor, d50, solids, slurry.carrier_with_fines(by_mass or 0.0, fines, solids, liquid))


def settling(bore: float, **inputs: Any) -> Answer:
    solids = _solids(**inputs)
    least = slurry.SETTLING_MARGIN * solids.limit(bore)
    flow = least / mean_velocity(1.0, bore)
    values = {"carrier": Value("Relative density of the carrier", solids.carrier)}
    if solids.factor:
        values["durand_velocity"] = Value("Durand's velocity", solids.durand(bore), "m/s")
    if solids.d50:
        values["wilson_velocity"] = Value("Wilson's velocity", solids.wilson(bore), "m/s")
    values |= {
        "settling_velocity": Value("Settling velocity", solids.limit(bore), "m/s"),
        "least_velocity": Value("Pump at no less than", least, "m/s"),
        "least_flow": Value("which is", flow, "L/s"),
    }
    said = ["Wilson's velocity is from a fit to his chart, unconfirmed against it."] * bool(solids.d50)
    return Answer(
        values, said, headline=f"Keep the flow above {show(flow, 'L/s', 3)} ({show(least, 'm/s', 3)})."
    )


def bore(flow: float, **inputs: Any) -> Answer:
    solids = _solids(**inputs)
    widest, narrowest = (slurry.bore_for(flow / each, solids.limit) for each in slurry.BORE_MARGINS)
    if math.isnan(widest + narrowest):
        raise InputError("No bore from 5 mm to 3 m suits this flow. Check its unit.")
    values = {
        "narrowest_bore": Value("Bore for 15 % above settling", narrowest, "mm"),
        "widest_bore": Value("Bore for 10 % above settling", widest, "mm"),
        "velocity": Value("Velocity in the wider", mean_velocity(flow, widest), "m/s"),
        "settling_velocity": Value("Settling velocity in it", solids.limit(widest), "m/s"),
    }
    said = [
        "If no pipe is made in that range, take the next narrower: it loses more head, but does not block."
    ]
    headline = f"Choose a bore of {1e3 * narrowest:.0f} to {1e3 * widest:.0f} mm."
    return Answer(values, said, headline=headline)


def settling_system(
    bore: float,
    length: float,
    roughness: float,
    fittings: float,
    static_head: float,
    flow: float | None,
    pump: Path | None,
    speed: float | None,
    head_ratio: float,
    **inputs: Any,
) -> Answer:
    limit = _solids(**inputs).limit(bore) / mean_velocity(1.0, bore)
    line, least = (
        slurry.SettlingLine(limit, bore, length, roughness, fittings),
        slurry.SETTLING_MARGIN * limit,
    )
    values = {"settling_flow": Value("Settling flow", limit, "L/s")}
    said, points = ["Heads are in metres of slurry."], []
    if pump:
        curve = water_curve(pump, speed)
        curve = curve._replace(head=curve.head * head_ratio)
        system = line.system_head(curve.flows, static_head)
        points = slurry.duty_points(curve.flows, curve.head, system)
        said += [
            f"The pump would run at {show(each.flow, 'L/s', 3)} and {show(each.head, 'm', 3)}"
            f"{', where the pipe may BLOCK' * bool(each.flow < least)}."
            for each in points
            if each.stable
        ]
        said += [*crossing_words(curve.head, system, points), *curve.statements]
        said.append(f"Its head is multiplied by the head ratio, {head_ratio:g}.")
        figure = pump_and_system(curve, system, points, [])
        flow = flow or next((each.flow for each in reversed(points) if each.stable), None)
    else:
        flows = np.linspace(0.7 * limit, max(2 * limit, 1.2 * (flow or 0)), 200)
        figure = Figure(
            "System",
            FLOW,
            AXES["head"],
            [Series("system", flows, line.system_head(flows, static_head), "dashed", 1)],
        )
    at_limit = line.system_head(np.array([limit]), static_head)
    figure.series.append(Series("settles below", np.array([limit]), at_limit, "crosses", 3))
    headline = f"Keep the flow above {show(least, 'L/s', 3)}."
    if flow:
        head = float(line.system_head(np.array([flow]), static_head)[0])
        values |= {"flow": Value("Flow", flow, "L/s"), "head": Value("Head needed", head, "m")}
        if flow < least:
            headline = (
                f"At {show(flow, 'L/s', 3)} the pipe may BLOCK. {headline[:-1]}, or take a narrower bore."
            )
        else:
            margin = f"{100 * (flow / limit - 1):.0f} % above settling"
            headline = f"{show(flow, 'L/s', 3)} needs {show(head, 'm', 3)}, and is {margin}."
    return Answer(values, said, [figure], {"duty_points": [each._asdict() for each in points]}, headline)


def deposition(tests: Path, density: float | None) -> Answer:
    data = PointArrays(set_of_files([tests], density).points)
    outliers = out_of_order(data)
    found = least_gradient_velocities(sound := data.without(outliers))
    safe = [
        f"{show(slurry.SETTLING_MARGIN * velocity, 'm/s', 3)} in {tube.name}"
        for tube, velocity in found.items()
        if math.isfinite(velocity)
    ]
    headline = f"Keep above {' and '.join(safe)}." if safe else "These runs show no deposition velocity."
    tubes = [{"name": t.name, "diameter": t.diameter, "deposition_velocity": v} for t, v in found.items()]
    said = deposition_words(found) + data.notes() + outlier_note(data, outliers)
    return Answer({}, said, [gradient_figure(sound, found)], {"tubes": tubes}, headline)
