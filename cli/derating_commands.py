"""`analyse derate`, and the slurry calculator."""

from pathlib import Path
from typing import Annotated

import typer

from cli.calculate import app as calculate
from cli.options import AsJson, Plot

commands = typer.Typer()
commands.add_typer(calculate, name="calculate")
analyses = typer.Typer()


@analyses.command()
def derate(
    path: Annotated[Path, typer.Argument(metavar="STUDY.toml")],
    method: Annotated[
        str, typer.Option(help="walker-goulas, sery, pullum, combined, pullum-two-w or two-stress.")
    ] = "pullum",
    w: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="Pullum's width; else it is fitted.")
    ] = None,
    efficiency_w: Annotated[
        str | None, typer.Option(metavar="LENGTH", help="The width for efficiency in pullum-two-w.")
    ] = None,
    k_s: Annotated[
        str | None, typer.Option(metavar="NUMBER", help="Sery's constant; else it is fitted.")
    ] = None,
    low_flow: Annotated[
        str | None,
        typer.Option(
            metavar="SHARE", help='Walker and Goulas\'s "low flow", as a share of the best, like "25 %".'
        ),
    ] = None,
    as_json: AsJson = False,
    plot: Plot = None,
    report: Annotated[Path | None, typer.Option(metavar="F.pdf|F.html", help="Also write a report.")] = None,
) -> None:
    """Predict a pump on each slurry of a study, and hold the measurements against it."""
    from cli.options import quantity
    from cli.output import print_json, print_notes, print_table, save_plot
    from daq.kinds.pump.forecast import UNITS, method_named
    from daq.model import units
    from daq.model.settings import validate
    from desk.derating import findings
    from desk.derating.figures import parity_figures, slurry_speeds, speed_curves
    from desk.derating.study import read_study
    from desk.derating.study_file import ConstantsEntry, written

    chosen = method_named(method)
    typed = {"w": w, "efficiency_w": efficiency_w, "k_s": k_s, "low_flow": low_flow}
    options = {name: "--" + name.replace("_", "-") for name, text in typed.items() if text is not None}
    given = {
        name: quantity(option, typed[name] or "", units.si_unit(UNITS.get(name, "1")), positive=False)
        for name, option in options.items()
    }
    validate(ConstantsEntry, written(given), "The options")
    study = read_study(path)
    assessment = study.assess(method, given)
    said = findings.statements(study, assessment)
    if as_json:
        bands = {
            f"{prefix}{name}_band": score and score.band(name)
            for prefix, score in (("", assessment.score), ("left_out_", assessment.left_out_score))
            for name in findings.QUANTITIES
        }
        print_json(
            {"method": method, "w": assessment.constants.get("w"), "constants": assessment.constants}
            | bands
            | {"statements": said, "points": findings.point_rows(study, assessment)}
        )
    else:
        print_table(findings.POINT_HEADERS, findings.point_table(study, assessment))
        typer.echo(f"{findings.POINTS}\n")
        print_table(findings.SCORE_HEADERS, findings.score_rows(study.assess_all(given).values()))
        typer.echo("\n".join(["", findings.SCORING, *said, *findings.screenings(study)]))
    if plot:
        curves = speed_curves(study, assessment, slurry_speeds(study))
        save_plot(parity_figures(study, assessment) + curves, plot)
    if report:
        from desk.derating.report import study_report
        from desk.reports.saving import save_report

        save_report(study_report(study, method, given), report)
    unused = [
        f"{chosen.title} does not use {options[name]}." for name in given if name not in chosen.constants
    ]
    print_notes(study.notes + unused)
