"""Tube results as JSON and as text."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import typer

from analysis.bbtv import Run, RunSetup
from analysis.tube import Casson, Fit, FlowCurve, Suggestion, WaterCheck, pseudo_shear_rate, wall_stress
from analysis.tube.corrections import Correction
from analysis.tube.fitting import Fitted
from analysis.tube.intervals import PARAMETERS
from analysis.tube.rotational import RotationalCurve
from cli.output import print_table
from daq.kinds.tubes.directions import DIRECTIONS
from daq.kinds.tubes.results import water_statements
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
    keys = ("roughness", "roughness_uncertainty", "law", "passed", "sand_grain")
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


def flow_curve_json(
    curve: FlowCurve, statements: list[str], d85: float, method: str | None
) -> dict[str, Any]:
    data, pair = curve.points, curve.pseudo_bingham
    columns = {
        "laminar": np.where(curve.laminar | curve.turbulent, curve.laminar, np.array(None)),
        "outlier": curve.outliers,
        "velocity": data.velocity,
        "pseudo_shear_rate": data.rate,
        "wall_stress": data.stress,
        "true_shear_rate": curve.true_shear_rate,
    }
    own = Fitted(curve.fits, curve.chosen, curve.statement, curve.plausible)
    return _fitted_json(own) | {
        "headline": statements[0],
        "statements": statements,
        "warnings": curve.warnings,
        "pseudo_bingham": asdict(pair) if pair else None,
        "tubes": [
            {
                "name": tube.name,
                "diameter": tube.diameter,
                "transition_velocity": curve.transition_velocity.get(tube),
                "pseudo_bingham_transition_velocity": pair
                and pair.transition_velocity(curve.density, tube.diameter),
                "deposition_velocity": curve.deposition_velocity.get(tube),
            }
            for tube in curve.transition_velocity or curve.deposition_velocity
        ],
        "suggestion": _run_json(curve.suggestion),
        "narrowing": _run_json(curve.narrowing),
        "settling": curve.settling,
        "corrected": curve.correction and _correction_json(curve.correction),
        "drift": curve.drift and {"change": curve.drift.change, "clear": curve.drift.clear},
        "turbulent": _turbulent_json(curve, d85, method),
        "points": _rows(columns),
    }


def rotational_json(curve: RotationalCurve, statements: list[str]) -> dict[str, Any]:
    loop = curve.hysteresis
    columns = {
        "shear_rate": curve.rate,
        "shear_stress": curve.stress,
        "fitted": curve.used,
        "outlier": curve.outliers,
    }
    return _fitted_json(curve.fitted) | {
        "headline": statements[0],
        "statements": statements,
        "warnings": curve.warnings,
        "narrowing": curve.narrowing_rate and {"shear_rate": curve.narrowing_rate},
        "thixotropic": loop and loop.clear and loop.change < 0,
        "hysteresis": loop and loop._asdict(),
        "points": _rows(columns),
    }


POINT_HEADERS = ["Point", "Tube", "Velocity", "8V/D", "Wall stress", "Flow"]


def point_rows(curve: FlowCurve) -> list[list[str]]:
    data = curve.points
    names = {index: tube.name for tube, members in data.tubes.items() for index in members.nonzero()[0]}
    not_laminar = "settling" if curve.settling else "turbulent"
    return [
        [
            str(index + 1),
            name,
            show(data.velocity[index], "m/s"),
            show(data.rate[index], "1/s"),
            show(data.stress[index], "Pa"),
            "outlier" if curve.outliers[index] else "laminar" if curve.laminar[index] else not_laminar,
        ]
        for index, name in sorted(names.items())
    ]


def print_findings(statements: list[str], rows: Sequence[list[str]] = ()) -> None:
    typer.echo(f"{statements[0]}\n")
    if rows:
        print_table(POINT_HEADERS, rows)
        typer.echo()
    typer.echo("\n".join(statements[1:]))


def _fitted_json(found: Fitted) -> dict[str, Any]:
    """The intervals are the set's, so every model has the same."""
    intervals = found.plausible.intervals if found.plausible else dict.fromkeys(PARAMETERS)

    def of(fit: Fit) -> dict[str, Any]:
        values = {name: getattr(fit.rheology, name) for name in PARAMETERS}
        if isinstance(fit.rheology, Casson):
            values["casson_viscosity"] = fit.rheology.viscosity
        quality = {"correlation": fit.correlation, "log_standard_error": fit.log_standard_error}
        return {"model": fit.model} | values | {"intervals": intervals} | quality

    none = dict.fromkeys(("model", *PARAMETERS)) | {"intervals": dict.fromkeys(PARAMETERS)}
    fits = [of(fit) for fit in found.fits.values()]
    return (of(found.chosen) if found.chosen else none) | {"statement": found.statement, "fits": fits}


def _run_json(run: Suggestion | None) -> dict[str, Any] | None:
    if run is None:
        return None
    rate = pseudo_shear_rate(run.velocity, run.tube.diameter)
    return {"tube": run.tube.name, "velocity": run.velocity, "flow": run.flow, "pseudo_shear_rate": rate}


def _correction_json(found: Correction) -> dict[str, Any]:
    stress, rate = found.tubes.middle[:2]
    return _fitted_json(found.fitted) | {
        "for": found.names,
        "wall_stress": stress,
        "slip_velocity": found.slip_velocity(stress)[0],
        "pseudo_shear_rate": rate,
        "end_loss": found.end_loss(rate)[0],
    }


def _turbulent_json(curve: FlowCurve, d85: float, asked: str | None) -> dict[str, Any] | None:
    if not (curve.chosen and curve.turbulent.any()):
        return None
    flow = curve.turbulence(d85, asked)
    method, factor = flow.choice(curve.points.roughness[curve.turbulent].min())
    return {"method": method, "factor": factor, "scores": {k: vars(v) for k, v in flow.scores.items()}}


def _rows(columns: dict[str, Any]) -> list[dict[str, Any]]:
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
