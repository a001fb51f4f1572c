"""Tube results as JSON and as text."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import typer

from analysis.bbtv import Run, RunSetup
from analysis.tube import TITLES, Fit, FlowCurve, WaterCheck, pseudo_shear_rate, wall_stress
from analysis.tube.fitting import PARAMETERS
from cli.output import print_table
from daq.kinds.tubes.directions import DIRECTIONS
from daq.kinds.tubes.results import suggestion_words, transition_words, water_statements
from daq.model.units import show


def runs_json(runs: Sequence[tuple[Run, RunSetup]]) -> dict[str, Any]:
    plain = ("start", "end", "velocity", "pressure_drop", "accepted", "reason", "fault", "readings")
    return {
        "runs": [
            {key: getattr(run, key) for key in (*plain, "velocity_uncertainty", "pressure_drop_uncertainty")}
            | {
                "direction": DIRECTIONS[run.transfer.direction],
                "transfer_start": run.transfer.start,
                "transfer_end": run.transfer.end,
                "pseudo_shear_rate": pseudo_shear_rate(run.velocity, setup.diameter),
                "wall_stress": wall_stress(run.pressure_drop, setup.diameter, setup.length),
                "diameter": setup.diameter,
            }
            for run, setup in runs
        ]
    }


def print_runs(runs: Sequence[Run]) -> None:
    print_table(
        ["Run", "Window, s", "Direction", "Velocity", "±", "Pressure drop", "±", "Result"],
        (
            [
                str(number),
                f"{run.start:.1f} to {run.end:.1f}",
                DIRECTIONS[run.transfer.direction] or "–",
                show(run.velocity, "m/s"),
                show(run.velocity_uncertainty, "m/s", 2),
                show(run.pressure_drop, "kPa"),
                show(run.pressure_drop_uncertainty, "kPa", 2),
                run.reason or "accepted",
            ]
            for number, run in enumerate(runs, start=1)
        ),
    )


def water_json(check: WaterCheck) -> dict[str, Any]:
    columns: dict[str, Any] = {
        "velocity": check.points.velocity,
        "reynolds": check.reynolds,
        "deviation": check.deviation,
    }
    columns["outlier"] = check.outliers
    keys = ("roughness", "roughness_uncertainty", "law", "passed")
    return {key: getattr(check, key) for key in keys} | {"points": _rows(columns)}


def print_water(check: WaterCheck) -> None:
    print_table(
        ["Point", "Velocity", "Reynolds number", "Deviation"],
        (
            [str(number), show(velocity, "m/s"), show(reynolds, "1"), show(deviation, "%", 2)]
            for number, (velocity, reynolds, deviation) in enumerate(
                zip(check.points.velocity, check.reynolds, check.deviation, strict=True), start=1
            )
        ),
    )
    typer.echo("\n".join(["", *water_statements(check)]))


def flow_curve_json(curve: FlowCurve) -> dict[str, Any]:
    data, pair, next_run = curve.points, curve.pseudo_bingham, curve.suggestion
    columns = {
        "laminar": np.where(curve.laminar | curve.turbulent, curve.laminar, np.array(None)),
        "outlier": curve.outliers,
        "velocity": data.velocity,
        "pseudo_shear_rate": data.rate,
        "wall_stress": data.stress,
        "true_shear_rate": curve.true_shear_rate,
    }
    return (_fit_json(curve.chosen) if curve.chosen else dict.fromkeys(("model", *PARAMETERS))) | {
        "statement": curve.statement,
        "warnings": curve.warnings,
        "fits": [_fit_json(fit) for fit in curve.fits.values()],
        "pseudo_bingham": asdict(pair) if pair else None,
        "tubes": [
            {
                "name": tube.name,
                "diameter": tube.diameter,
                "transition_velocity": velocity,
                "pseudo_bingham_transition_velocity": pair
                and pair.transition_velocity(curve.density, tube.diameter),
            }
            for tube, velocity in curve.transition_velocity.items()
        ],
        "suggestion": next_run
        and {"tube": next_run.tube.name, "velocity": next_run.velocity, "flow": next_run.flow},
        "points": _rows(columns),
    }


def print_flow_curve(curve: FlowCurve) -> None:
    data = curve.points
    names = {index: tube.name for tube, members in data.tubes.items() for index in members.nonzero()[0]}
    print_table(
        ["Point", "Tube", "Velocity", "8V/D", "Wall stress", "Flow"],
        (
            [
                str(index + 1),
                name,
                show(data.velocity[index], "m/s"),
                show(data.rate[index], "1/s"),
                show(data.stress[index], "Pa"),
                "outlier" if curve.outliers[index] else "laminar" if curve.laminar[index] else "turbulent",
            ]
            for index, name in sorted(names.items())
        ),
    )
    if curve.fits:
        typer.echo("\nFits to the laminar points, with 95 % intervals:")
        headers = ["Model", "Yield stress, Pa", "Consistency, Pa·sⁿ", "Flow index", "Log standard error"]
        print_table(headers, (_fit_row(fit, fit is curve.chosen) for fit in curve.fits.values()))
    lines = ["", curve.statement, *transition_words(curve), *suggestion_words(curve)]
    typer.echo("\n".join(lines + [f"Warning: {warning}" for warning in curve.warnings]))


def _fit_json(fit: Fit) -> dict[str, Any]:
    keys = ("intervals", "correlation", "log_standard_error")
    return {"model": fit.model} | asdict(fit.rheology) | {key: getattr(fit, key) for key in keys}


def _fit_row(fit: Fit, chosen: bool) -> list[str]:
    cells = [
        "{:.4g} ({:.3g} to {:.3g})".format(getattr(fit.rheology, name), *fit.intervals[name])
        if name in fit.intervals
        else ""
        for name in PARAMETERS
    ]
    return [TITLES[fit.model] + " (chosen)" * chosen, *cells, f"{fit.log_standard_error:.4f}"]


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
