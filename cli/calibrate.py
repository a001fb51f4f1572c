"""`slurrydaq calibrate`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli import calibration_history
from cli.options import AsJson, Columns, Plot, quantity
from cli.output import print_json, print_notes, print_table, save_plot

if TYPE_CHECKING:
    from calibrations.acceptance import Verdict
    from calibrations.fit import Fit
    from desk.tables.calibration import Readings

app = typer.Typer(help="Fit and look up calibrations, and apply them to old archives.", no_args_is_help=True)


@app.command()
def fit(
    table: Annotated[Path, typer.Argument(help="A table with the columns signal and reference.")],
    min_r_squared: Annotated[float, typer.Option(help="The lowest R² that is accepted.")] = 0.999,
    accuracy: Annotated[
        str | None,
        typer.Option(help="The largest residual accepted, as '0.25 %' of the range covered or as '15 Pa'."),
    ] = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Fit reference = slope × signal + intercept. Exits with 1 if the fit is not accepted."""
    from dataclasses import replace

    import numpy as np

    from calibrations.acceptance import Rule, judge
    from calibrations.fit import fit_line
    from daq.errors import InputError
    from daq.tables import read_table
    from desk.calibration.figures import fit_figure, residual_figure
    from desk.tables.calibration import read_readings

    if not 0 <= min_r_squared <= 1:
        raise InputError(f"--min-r-squared must lie between 0 and 1, not {min_r_squared:g}.")
    source = read_table(table, column)
    readings = read_readings(source)
    print_notes(source.notes)
    line = fit_line(readings.signal, readings.reference)
    rule = Rule(min_r_squared, _largest_residual(accuracy, line.span, readings.unit))
    verdict = judge(line.signal, line.reference, rule)
    unit, suspects = readings.unit or "1", verdict.suspects
    whole = line
    if not verdict.accepted and suspects == (line.suspect,):
        line = fit_line(*(np.delete(each, suspects) for each in (line.signal, line.reference)))
        said = f"The line is fitted without point {suspects[0] + 1}. Mend or delete it, and fit again."
        verdict = replace(verdict, problems=(verdict.problems[0], said))
    misses = whole.reference - line.slope * whole.signal - line.intercept
    every = replace(
        whole,
        slope=line.slope,
        intercept=line.intercept,
        residuals=whole.residuals if line is whole else misses,
    )
    figures = [
        fit_figure(every, readings.signal_unit or "1", unit, suspects),
        residual_figure(every, unit, rule.tolerance(every.reference), suspects),
    ]
    save_plot(figures, plot)
    if as_json:
        print_json(_result(line, every, verdict, readings))
        print_notes(verdict.problems + verdict.remarks)
    else:
        _print_fit(line, every, verdict, readings)
    if not verdict.accepted:
        raise typer.Exit(1)


app.command("list")(calibration_history.list_calibrations)
app.command()(calibration_history.show)
app.command()(calibration_history.recompute)


def _largest_residual(accuracy: str | None, span: float, unit: str | None) -> float:
    from daq.model import units

    if accuracy is None:
        return float("inf")
    if accuracy.rstrip().endswith("%"):
        return quantity("--accuracy", accuracy, "1") * span
    si = units.si_unit(unit or "1")
    quantity("--accuracy", accuracy, si)
    return abs(units.parse_quantity(accuracy, si, difference=True))


def _result(line: "Fit", every: "Fit", verdict: "Verdict", readings: "Readings") -> dict[str, Any]:
    """`every` has the line with all the points, an outlier too."""
    from daq.model.units import si_unit

    keys = (
        "slope intercept r_squared slope_error intercept_error covariance largest_residual hysteresis covered"
    )
    return {key: getattr(line, key) for key in keys.split()} | {
        "accepted": verdict.accepted,
        "signal_unit": readings.signal_unit and si_unit(readings.signal_unit),
        "unit": readings.unit and si_unit(readings.unit),
        "problems": verdict.problems,
        "remarks": verdict.remarks,
        "points": [
            {
                "signal": signal,
                "reference": reference,
                "residual": residual,
                "suspect": index in verdict.suspects,
            }
            for index, (signal, reference, residual) in enumerate(_points(every))
        ],
    }


def _points(line: "Fit") -> "zip[tuple[float, float, float]]":
    return zip(line.signal.tolist(), line.reference.tolist(), line.residuals.tolist(), strict=True)


def _print_fit(line: "Fit", every: "Fit", verdict: "Verdict", readings: "Readings") -> None:
    from daq.model.units import show, si_unit, symbol

    signal_unit, unit = readings.signal_unit or "1", readings.unit or "1"
    si, per = symbol(si_unit(unit)), symbol(si_unit(signal_unit))
    print_table(
        ["Point", "Signal", "Reference", "Residual", ""],
        [
            [
                str(index + 1),
                show(signal, signal_unit, 6),
                show(reference, unit, 6),
                show(residual, unit, 3, difference=True),
                "suspect" * (index in verdict.suspects),
            ]
            for index, (signal, reference, residual) in enumerate(_points(every))
        ],
    )
    summary = {
        "Slope": f"{line.slope:.9g} ± {line.slope_error:.2g} {si}{f' per {per}' if per else ''}",
        "Intercept": f"{line.intercept:.9g} ± {line.intercept_error:.2g} {si}",
        "R²": f"{line.r_squared:.7f}",
        "Largest residual": show(line.largest_residual, unit, 3, difference=True),
        "Hysteresis": show(line.hysteresis, unit, 3, difference=True),
        "Range covered": " to ".join(show(end, unit) for end in line.covered),
    }
    typer.echo()
    print_table(["Result", "Value (± one standard error)"], summary.items())
    typer.echo("\nAccepted." if verdict.accepted else "\nNot accepted.")
    for message in verdict.problems + verdict.remarks:
        typer.echo(message)
