"""`analyse pump`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot

Length = Annotated[str | None, typer.Option(metavar="LENGTH")]
MEASURED = {
    "speed": "rev/s",
    "flow": "m^3/s",
    "suction_pressure": "Pa",
    "discharge_pressure": "Pa",
    "torque": "N*m",
}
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
    import numpy as np

    from analysis import pump as formulas
    from cli.options import setting
    from cli.output import print_json, print_notes, print_table, save_plot
    from daq import units
    from daq.plots.pump import pump_results
    from daq.points import Estimate, Point
    from daq.record import label_of
    from daq.tables import read_table

    table = read_table(path, column, tests=("pump",), fluid=fluid)
    rho = setting(table, "density", density, "kg/m^3")
    bores = (
        setting(table, "suction_bore", suction_bore, "m"),
        setting(table, "discharge_bore", discharge_bore, "m"),
    )
    rise = setting(table, "gauge_rise", gauge_rise, "m", positive=False)
    gravity = table.settings.get("gravity", formulas.GRAVITY)
    speed, flow, suction, discharge, torque = (table.column(name, si) for name, si in MEASURED.items())
    head = formulas.total_head(flow, suction, discharge, rho, *bores, rise, gravity)
    useful, shaft = formulas.hydraulic_power(flow, head, rho, gravity), formulas.shaft_power(speed, torque)
    efficiency = formulas.efficiency(useful, shaft)
    columns = dict(
        zip((*SHOWN, "hydraulic_power"), (speed, flow, head, shaft, efficiency, useful), strict=True)
    )
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    if np.any(efficiency > 1):
        table.notes.append("An efficiency is above 100 %. Check the units of the columns and options.")
    if as_json:
        print_json({"points": rows})
    else:
        print_table(
            [label_of(name) for name in SHOWN],
            ([units.show(row[n], u) for n, u in SHOWN.items()] for row in rows),
        )
    if plot or not as_json:
        points = [
            Point(
                number, "pump", 0, 0, {name: Estimate(value) for name, value in row.items()}, {"density": rho}
            )
            for number, row in enumerate(rows, start=1)
        ]
        figures, statements = pump_results(points, gravity=gravity)
        typer.echo("\n".join(statements), err=as_json)
        save_plot(figures, plot)
    print_notes(table.notes)
