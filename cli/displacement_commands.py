"""`analyse displacement` and `analyse npsh`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot, quantity
from cli.output import print_json, print_notes, print_table, save_plot

if TYPE_CHECKING:
    from daq.kinds.npsh.series import NpshSeries

analyses = typer.Typer()
TablePath = Annotated[Path, typer.Argument(metavar="TABLE", help="A table or an archive.")]


@analyses.command()
def displacement(
    path: TablePath,
    displacement: Annotated[
        str | None, typer.Option(metavar="VOLUME", help='Of one turn, such as "0.6 L", for slip.')
    ] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Hydraulic power, efficiency and slip from speed, flow, pressure_rise and electric_power."""
    from daq.kinds.displacement.figures import AXES, displacement_results
    from daq.model import units
    from daq.tables import read_table
    from desk.tables.displacement import displacement_points

    swept = quantity("--displacement", displacement, "m^3") if displacement else None
    table = read_table(path, column, tests=("displacement",), fluid=fluid)
    points = displacement_points(table, swept)
    figures, statements = displacement_results(points)
    save_plot(figures, plot)
    if as_json:
        print_json({"points": [{name: point[name].mean for name in AXES} for point in points]})
    else:
        print_table(
            [axis.label for axis in AXES.values()],
            ([units.show(point[name].mean, axis.unit) for name, axis in AXES.items()] for point in points),
        )
        typer.echo("\n".join(statements))
    print_notes(table.notes)


@analyses.command()
def npsh(
    path: TablePath,
    by: Annotated[
        Literal["head", "flow"] | None, typer.Option(help="Which of the two falls, if the table has both.")
    ] = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """The NPSH required, from npsh_available and head or flow: where that has fallen 3 % for good."""
    from daq.kinds.npsh.figures import cautions, npsh_results
    from daq.tables import read_table
    from desk.tables.displacement import npsh_of_table

    table = read_table(path, column, tests=("npsh",), fluid=fluid)
    found = npsh_of_table(table, by)
    figures, statements = npsh_results(found, found[0].by)
    save_plot(figures, plot)
    if as_json:
        highest = max((each.drop.required for each in found if each.drop.reached), default=None)
        print_json(
            {"npsh_required": highest, "by": found[0].by, "series": [_as_json(each) for each in found]}
        )
        table.notes += [words for each in found for words in cautions(each)]
    else:
        typer.echo("\n".join(reversed(statements)))
    print_notes(table.notes)


def _as_json(series: "NpshSeries") -> dict[str, Any]:
    drop = series.drop
    return {
        "speed": series.speed,
        "flow": series.flow,
        "npsh_required": drop.required,
        "uncertainty": series.uncertainty,
        "confirmed": drop.confirmed,
        "reference": drop.reference,
        "lowest_npsh_available": drop.lowest,
    }
