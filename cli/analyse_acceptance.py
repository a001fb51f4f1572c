"""`analyse acceptance`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cli.logged_options import OfFluid
from cli.options import AsJson, Columns, Plot

if TYPE_CHECKING:
    from analysis.acceptance.terms import Guarantee
    from daq.kinds.pump.acceptance import Acceptance

analyses = typer.Typer()
Length = Annotated[str | None, typer.Option(metavar="LENGTH")]


@analyses.command()
def acceptance(
    path: Annotated[Path, typer.Argument(metavar="TABLE")],
    flow: Annotated[str | None, typer.Option(help='The guaranteed flow, such as "20 L/s".')] = None,
    head: Annotated[str | None, typer.Option(help="The guaranteed head.")] = None,
    speed: Annotated[str | None, typer.Option(help='The guarantee\'s speed, such as "1450 rpm".')] = None,
    grade: Annotated[str | None, typer.Option(help="1U, 1E, 1B, 2B, 2U or 3B [3B].")] = None,
    efficiency: Annotated[str | None, typer.Option(help='If it is guaranteed, such as "65 %".')] = None,
    power: Annotated[str | None, typer.Option(help="The shaft power, if it is guaranteed.")] = None,
    npsh: Annotated[str | None, typer.Option(help="The NPSH3, if it is guaranteed.")] = None,
    measured_npsh: Annotated[
        str | None, typer.Option(help="The NPSH3 that was found at the guaranteed flow and speed.")
    ] = None,
    guarantee_density: Annotated[str | None, typer.Option(help="If it is not the test's.")] = None,
    small_pump_rule: Annotated[
        bool | None, typer.Option(help="Wider tolerances for 1 to 10 kW of shaft power [on].")
    ] = None,
    agreed: Annotated[
        list[str] | None, typer.Option(metavar='NAME="VALUE"', help="A figure in place of the grade's.")
    ] = None,
    density: Annotated[str | None, typer.Option(help='Of the test, such as "998 kg/m^3".')] = None,
    suction_bore: Length = None,
    discharge_bore: Length = None,
    gauge_rise: Length = None,
    fluid: OfFluid = None,
    column: Columns = None,
    as_json: AsJson = False,
    plot: Plot = None,
) -> None:
    """Judge a pump test against a guarantee point. An archive's job card supplies what is not given."""
    from analysis.pump import GRAVITY
    from cli.options import quantity, setting
    from cli.output import print_notes, save_plot
    from daq.archive.reading import Archive
    from daq.archive.recognising import is_archive
    from daq.kinds.pump.acceptance import accept
    from daq.kinds.pump.cross import acceptance_figures
    from daq.kinds.pump.guarantee import guarantee_in
    from daq.kinds.pump.guaranteed_npsh import Npsh3, npsh_measured
    from daq.tables import read_table
    from desk.tables.pump import pump_points

    table = read_table(path, column, tests=("pump",), fluid=fluid)
    archive = Archive(path) if is_archive(path) else None
    typed = {"flow": flow, "head": head, "speed": speed, "density": guarantee_density}
    typed |= {"efficiency": efficiency, "power": power, "npsh": npsh}
    on_card = guarantee_in(archive.logbook.attachments) if archive else None
    guarantee = _guarantee(on_card, typed, grade, small_pump_rule, agreed or [])
    if (
        archive
        and archive.points()
        and not any((density, suction_bore, discharge_bore, gauge_rise, fluid, column))
    ):
        points = [each for each in archive.points() if each.kind == "pump"]  # with their uncertainties
    else:
        rho = setting(table, "density", density, "kg/m^3")
        bores = (
            setting(table, "suction_bore", suction_bore, "m"),
            setting(table, "discharge_bore", discharge_bore, "m"),
        )
        rise = setting(table, "gauge_rise", gauge_rise, "m", positive=False)
        each_own = table.from_archive and density is None
        points = pump_points(table, table.column("density", "kg/m^3") if each_own else rho, bores, rise)
    measured = npsh_measured(archive.points(), guarantee) if archive else []
    if measured_npsh:
        measured = [Npsh3(guarantee.speed, guarantee.flow, quantity("--measured-npsh", measured_npsh, "m"))]
    found = accept(points, guarantee, table.settings.get("gravity", GRAVITY), measured)
    _print(found, as_json)
    save_plot(list(acceptance_figures(found).values()), plot)
    print_notes(table.notes)


def _guarantee(
    on_card: "Guarantee | None",
    typed: dict[str, str | None],
    grade: str | None,
    small: bool | None,
    agreed: list[str],
) -> "Guarantee":
    from dataclasses import asdict

    from analysis.acceptance.terms import USUAL_GRADE, Guarantee, terms_of
    from cli.options import quantity
    from daq.errors import InputError
    from daq.kinds.pump.guarantee import UNITS
    from daq.model.fluids import check_density
    from daq.model.units import si_unit

    values: dict[str, Any] = asdict(on_card) if on_card else {"agreed": {}}
    for name, text in typed.items():
        if text is not None:
            option = "--guarantee-density" if name == "density" else f"--{name}"
            values[name] = quantity(option, text, si_unit(UNITS[name]))
    if missing := [f"--{name}" for name in ("flow", "head", "speed") if name not in values]:
        example = '--flow "20 L/s" --head "23 m" --speed "1450 rpm"'
        raise InputError(f"The guarantee lacks {', '.join(missing)}. Give it like {example}.")
    check_density(values.get("density"))
    values |= {"grade": grade.strip().upper()} if grade else {}
    values |= {"small_pump_rule": small} if small is not None else {}
    usual = terms_of(USUAL_GRADE)
    for name, _, text in (each.partition("=") for each in agreed):
        si = si_unit(usual[name].unit) if name in usual else "1"
        values["agreed"][name] = quantity(f"--agreed {name}", text, si, positive=False)
    return Guarantee(**values)


def _print(found: "Acceptance", as_json: bool) -> None:
    from cli.output import print_json, print_table
    from daq.kinds.pump import verdict

    reasons, remarks = (
        verdict.reasons(found),
        [*filter(None, [verdict.correction(found)]), *verdict.remarks(found)],
    )
    if not as_json:
        typer.echo("\n".join([verdict.headline(found), *reasons, ""]))
        if rows := verdict.check_rows(found):
            print_table(verdict.CHECK_HEADERS, rows)
        typer.echo("\n".join(["", *remarks]))
        return
    judgement, values = found.judgement, found.group.values if found.group else {}
    checks = judgement.checks.items() if judgement else ()
    print_json(
        {
            "passed": found.passed,
            "reasons": reasons,
            "remarks": remarks,
            "grade": found.guarantee.grade,
            "small_pump": found.small_pump,
            "checks": {n: c._asdict() | {"deviation": c.deviation, "met": c.met} for n, c in checks},
            "operating_flow": judgement.operating_flow if judgement else None,
            "points": [dict(zip(values, row, strict=True)) for row in zip(*values.values(), strict=True)],
        }
    )
