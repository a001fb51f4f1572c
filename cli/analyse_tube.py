"""`analyse bbtv`, `analyse roughness` and `analyse rheology`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.findings import ReportFile, save_findings
from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot, quantity, setting
from cli.output import print_json, print_notes, save_plot

if TYPE_CHECKING:
    from daq.tables import Table

Points = Annotated[
    Path,
    typer.Argument(
        metavar="TABLE", help="Columns diameter, length, velocity or flow, and pressure_drop or head_loss."
    ),
]
Density = Annotated[str | None, typer.Option(help="The fluid's density, such as '1080 kg/m^3'.")]
Bore = Annotated[str | None, typer.Option(help="For a table with no diameter column, such as '50 mm'.")]
Length = Annotated[str | None, typer.Option(help="Between the tappings, for a table with no length column.")]
Model = Annotated[
    str | None,
    typer.Option(help="newtonian, power-law, bingham, herschel-bulkley or casson; else it is chosen."),
]
TUBE_TESTS = ("pipe", "bbtv")


def _read(
    path: Path, column: list[str] | None, fluid: str | None, bore: str | None, length: str | None
) -> "Table":
    from daq.errors import InputError
    from daq.tables import read_table

    table = read_table(path, column, tests=TUBE_TESTS, fluid=fluid)
    for name, option, text in (("diameter", "bore", bore), ("length", "length", length)):
        if text is not None:
            if table.points or table.has(name):
                raise InputError(f"{table.origin} states the {name} itself. Leave out --{option}.")
            table.settings[name] = setting(table, option, text, "m")
    return table


def bbtv(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="Columns time, imbalance and pressure_drop.")],
    density: Density = None,
    diameter: Annotated[str | None, typer.Option(help="The tube's bore, such as '13.12 mm'.")] = None,
    length: Annotated[str | None, typer.Option(help="The distance between the tappings.")] = None,
    least_readings: Annotated[int, typer.Option(help="The fewest steady readings that make a run.")] = 12,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Find and judge the runs in a log of the balanced beam tube viscometer."""
    from analysis.bbtv import RunSetup, find_runs
    from cli import tube_output
    from daq.kinds.bbtv.figures import run_figures
    from daq.tables import read_log
    from desk.tables.tubes import bbtv_readings, require_bore

    table = read_log(log, column)
    parts = {}
    for start, end, settings in table.parts:  # the tube may have been changed between runs
        table.settings = settings
        parts[start, end] = RunSetup(
            setting(table, "density", density, "kg/m^3"),
            require_bore(setting(table, "diameter", diameter, "m")),
            setting(table, "length", length, "m"),
            least_readings,
        )
    readings = bbtv_readings(table)
    found = [
        (run, setup) for part, setup in parts.items() for run in find_runs(readings.between(*part), setup)
    ]
    runs = [run for run, _ in found]
    save_plot(run_figures(readings, runs), plot)
    nothing = [] if runs else ["No transfer was found. Check that the imbalance is the load cell's, in kg."]
    print_notes(table.notes + nothing)
    if as_json:
        print_json(tube_output.runs_json(found))
    elif runs:
        tube_output.print_runs(runs)
    raise typer.Exit(0 if any(run.accepted for run in runs) else 1)


def roughness(
    points: Points,
    temperature: Annotated[str | None, typer.Option(help="The water's, such as '25 degC'.")] = None,
    fully_rough: Annotated[
        bool, typer.Option("--nikuradse", help="Fit the fully rough law instead.")
    ] = False,
    bore: Bore = None,
    length: Length = None,
    tube: Annotated[str | None, typer.Option(metavar="NAME", help="Use this tube's points alone.")] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Fit a tube's roughness to a water test, and check it against Colebrook-White within 5 %."""
    import numpy as np

    from analysis import water
    from analysis.tube import check_water
    from cli import tube_output
    from daq.kinds.tubes.figures import water_check_figure
    from desk.tables.tubes import temperatures, tube_points
    from desk.tube_study import of_one_wall

    table = _read(points, column, fluid, bore, length)
    listed = temperatures(table)
    if listed is not None and temperature is not None:
        table.notes.append("--temperature is used in place of the table's temperature column.")
    if listed is None or temperature is not None:
        listed = np.full(len(table), setting(table, "temperature", temperature, "K"))
    measured = tube_points(
        table, np.nan_to_num(water.density(listed), nan=1e3)
    )  # the check names a wrong one
    own = of_one_wall(measured, tube)
    kelvin = np.resize(listed, len(measured))[[tube in (None, point.tube.name) for point in measured]]
    check = check_water(own, kelvin, fully_rough=fully_rough)
    save_plot([water_check_figure(check)], plot)
    print_notes(table.notes + check.notes)
    if as_json:
        print_json(tube_output.water_json(check))
    else:
        tube_output.print_water(check)
    raise typer.Exit(0 if check.passed else 1)


def rheology(
    points: Points,
    density: Density = None,
    bore: Bore = None,
    length: Length = None,
    model: Model = None,
    turbulent_method: Annotated[
        str | None, typer.Option(help="wilson-thomas, torrance, slatter or pseudo-bingham; else the closest.")
    ] = None,
    flow_curve: Annotated[
        Path | None, typer.Option(metavar="TABLE", help="A rheometer's flow curve, to lay over the tubes'.")
    ] = None,
    d85: Annotated[str, typer.Option(help="Particle size, for the turbulent predictions.")] = "0",
    laminar: Annotated[list[int] | None, typer.Option(metavar="N", help="Count point N as laminar.")] = None,
    turbulent: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Count point N as turbulent.")
    ] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
    report: ReportFile = None,
) -> None:
    """Tell laminar points from turbulent ones, and fit a flow curve to the laminar ones."""
    from dataclasses import replace

    from analysis.tube import analyse_set
    from analysis.tube.rotational import analyse_flow_curve
    from analysis.tube.turbulent_choice import require_method
    from cli import tube_output
    from daq.errors import InputError
    from daq.kinds.tubes.figures import flow_curve_figures
    from daq.kinds.tubes.results import with_rheometer
    from daq.kinds.tubes.words import curve_statements
    from daq.tables import read_table
    from desk.tables.flow_curve import flow_curve_of
    from desk.tables.tubes import temperatures, tube_points

    table = _read(points, column, fluid, bore, length)
    rho, method = setting(table, "density", density, "kg/m^3"), require_method(turbulent_method)
    measured, particle = tube_points(table, rho), quantity("--d85", d85, "m", positive=False)
    if not 0 <= particle < min(point.tube.diameter for point in measured) / 2:
        raise InputError(f"--d85: particles of {particle:g} m do not fit the tubes. Write it like '15 um'.")
    if both := set(laminar or []) & set(turbulent or []):
        raise InputError(f"Point {min(both)} cannot be both laminar and turbulent. Name it once.")
    for number, regime in (
        dict.fromkeys(laminar or [], True) | dict.fromkeys(turbulent or [], False)
    ).items():
        if not 1 <= number <= len(measured):
            raise InputError(f"There is no point {number}. They are numbered from 1 to {len(measured)}.")
        measured[number - 1] = replace(measured[number - 1], laminar=regime)
    kelvin, model = temperatures(table), model and model.lower()
    curve = analyse_set(measured, rho, model=model, temperature=float("nan") if kelvin is None else kelvin)
    said, rotational = curve_statements(curve, particle, method), None
    if flow_curve:
        rotational = analyse_flow_curve(*flow_curve_of(other := read_table(flow_curve)), model)
        said = with_rheometer(said, rotational, curve)
        table.notes += other.notes
    figures = flow_curve_figures(curve, particle, method, rotational) if plot or report else []
    save_plot(figures, plot)
    rows = tube_output.point_rows(curve)
    if report:
        facts = [("Points", points.name), ("Density", f"{rho:.5g} kg/m³")]
        save_findings(
            "Rheology", figures, said, facts, report, [tube_output.POINT_HEADERS, *rows], table.simulated
        )
    print_notes(table.notes)
    if as_json:
        print_notes(curve.warnings if curve.chosen else [curve.statement, *curve.warnings])
        print_json(tube_output.flow_curve_json(curve, said, particle, method))
    else:
        tube_output.print_findings(said, rows)
    raise typer.Exit(0 if curve.chosen else 1)


def flow_curve(
    points: Annotated[
        Path,
        typer.Argument(metavar="TABLE", help="Columns shear_rate and shear_stress, in the order measured."),
    ],
    model: Model = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
    report: ReportFile = None,
) -> None:
    """Fit a rotational rheometer's flow curve, and compare its up and down ramps for thixotropy."""
    from analysis.tube.rotational import analyse_flow_curve
    from cli import tube_output
    from daq.kinds.tubes.figures import rheometer_figure
    from daq.kinds.tubes.words import rotational_statements
    from daq.tables import read_table
    from desk.tables.flow_curve import flow_curve_of

    table = read_table(points, column)
    curve = analyse_flow_curve(*flow_curve_of(table), model and model.lower())
    said, figures = rotational_statements(curve), [rheometer_figure(curve)]
    save_plot(figures, plot)
    if report:
        save_findings("Flow curve", figures, said, [("Points", points.name)], report)
    print_notes(table.notes)
    if as_json:
        print_notes(curve.warnings if curve.fitted.chosen else [curve.fitted.statement, *curve.warnings])
        print_json(tube_output.rotational_json(curve, said))
    else:
        tube_output.print_findings(said)
    raise typer.Exit(0 if curve.fitted.chosen else 1)
