"""`analyse pump`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot

Length = Annotated[str | None, typer.Option(metavar="LENGTH")]
EXAMPLES = {"density": "998 kg/m^3", "suction_bore": "100 mm", "discharge_bore": "75 mm", "gauge_rise": "0 m"}


def pump(
    path: Annotated[Path, typer.Argument(metavar="TABLE")],
    density: Annotated[str | None, typer.Option(help='Such as "998 kg/m^3".')] = None,
    suction_bore: Length = None,
    discharge_bore: Length = None,
    gauge_rise: Annotated[
        str | None, typer.Option(help="The discharge gauge's height over the suction gauge's.")
    ] = None,
    atmosphere: Annotated[
        str | None, typer.Option(help="Taken off an absolute pressure [101.325 kPa].")
    ] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Head from flow and the two pressures or heads; with speed and torque, or power, efficiency too."""
    from analysis.pump import GRAVITY
    from cli.options import setting
    from cli.output import print_json, print_notes, print_table, save_plot
    from daq.errors import InputError
    from daq.model import units
    from daq.record import label_of
    from daq.tables import read_table
    from desk.tables.pump import GAUGES, pump_columns, pump_points, pump_settings
    from desk.tables.pump_curves import shown_of, table_curves

    table = read_table(path, column, tests=("pump",), fluid=fluid)
    if atmosphere:
        table.settings["atmosphere"] = setting(table, "atmosphere", atmosphere, "Pa")
    typed = dict(zip(("density", *GAUGES), (density, suction_bore, discharge_bore, gauge_rise), strict=True))
    table.require(*pump_columns(table))
    needed = pump_settings(table)
    if len(lacking := [name for name in needed if typed[name] is None and name not in table.settings]) > 1:
        options = " ".join(f'--{name.replace("_", "-")} "{EXAMPLES[name]}"' for name in lacking)
        words = ", ".join(name.replace("_", " ") for name in lacking)
        raise InputError(f"{table.origin} does not state the {words}. Give them like {options}.")
    rho, suction, discharge, rise = (
        setting(table, name, text, "kg/m^3" if name == "density" else "m", positive=name != "gauge_rise")
        if name in needed or text
        else math.nan
        for name, text in typed.items()
    )
    each_own = table.from_archive and density is None
    points = pump_points(
        table, table.column("density", "kg/m^3") if each_own else rho, (suction, discharge), rise
    )
    rows = [{name: each.mean for name, each in point.values.items()} for point in points]
    if as_json:
        marked = [row | {"outlier": not point.accepted} for row, point in zip(rows, points, strict=True)]
        print_json({"points": marked})
    else:
        shown = shown_of(points)
        print_table(
            [label_of(name) for name in shown] + [""] * any(point.rejected for point in points),
            (
                [units.show(row[n], u) for n, u in shown.items()] + ["outlier"] * (not point.accepted)
                for row, point in zip(rows, points, strict=True)
            ),
        )
    if plot or not as_json:
        figures, statements = table_curves(points, table.settings.get("gravity", GRAVITY))
        typer.echo("\n".join(statements), err=as_json)
        save_plot(figures, plot)
    print_notes(table.notes)
