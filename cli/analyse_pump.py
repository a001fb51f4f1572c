"""`analyse pump`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot

Length = Annotated[str | None, typer.Option(metavar="LENGTH")]
SHOWN = {"speed": "rpm", "flow": "L/s", "head": "m", "shaft_power": "kW", "efficiency": "%"}


def pump(
    path: Annotated[Path, typer.Argument(metavar="TABLE")],
    density: Annotated[str | None, typer.Option(help='Such as "998 kg/m^3".')] = None,
    suction_bore: Length = None,
    discharge_bore: Length = None,
    gauge_rise: Annotated[
        str | None, typer.Option(help="The discharge gauge's height over the suction gauge's.")
    ] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Head, power and efficiency from speed, flow, suction_pressure, discharge_pressure and torque."""
    from analysis.pump import GRAVITY
    from cli.options import setting
    from cli.output import print_json, print_notes, print_table, save_plot
    from daq.kinds.pump.figures import pump_results
    from daq.model import units
    from daq.record import label_of
    from daq.tables import read_table
    from desk.tables.pump import pump_points

    table = read_table(path, column, tests=("pump",), fluid=fluid)
    rho = setting(table, "density", density, "kg/m^3")
    bores = (
        setting(table, "suction_bore", suction_bore, "m"),
        setting(table, "discharge_bore", discharge_bore, "m"),
    )
    rise = setting(table, "gauge_rise", gauge_rise, "m", positive=False)
    each_own = table.from_archive and density is None
    points = pump_points(table, table.column("density", "kg/m^3") if each_own else rho, bores, rise)
    rows = [{name: each.mean for name, each in point.values.items()} for point in points]
    if as_json:
        print_json({"points": rows})
    else:
        print_table(
            [label_of(name) for name in SHOWN],
            ([units.show(row[n], u) for n, u in SHOWN.items()] for row in rows),
        )
    if plot or not as_json:
        figures, statements = pump_results(points, gravity=table.settings.get("gravity", GRAVITY))
        typer.echo("\n".join(statements), err=as_json)
        save_plot(figures, plot)
    print_notes(table.notes)
