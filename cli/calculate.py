"""`calculate`: a command for each of the calculator's sums, with an option for each of its inputs."""

from collections.abc import Callable
from inspect import Parameter, Signature
from pathlib import Path
from typing import Annotated, Any

import typer

from cli.findings import ReportFile, save_findings
from cli.options import AsJson, Plot
from desk.calculator.sums import RHEOLOGY, SUMS, Input

app = typer.Typer(
    help="Slurry sums: concentration, pipe loss, duty point, motor, settling, NPSH.", no_args_is_help=True
)
Fitted = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE", help="Fit the rheology to this pipe or BBTV archive or table; may be repeated."
    ),
]


def _option(wanted: Input) -> Any:
    metavar = wanted.kind.upper() if wanted.unit == "1" else f'"X {wanted.unit}"'
    default = " Needed." if wanted.default is None else f" Default: {wanted.default}." * bool(wanted.default)
    if wanted.kind == "turbulent":
        metavar, default = "NAME", " wilson-thomas, torrance, slatter or pseudo-bingham; else it is chosen."
    return Annotated[str | None, typer.Option(metavar=metavar, help=f"{wanted.label}.{default}")]


def _command(name: str) -> Callable[..., None]:
    def run(
        as_json: bool,
        plot: Path | None = None,
        rheology: list[Path] | None = None,
        report: Path | None = None,
        **options: Any,
    ) -> None:
        _calculate(
            name, {key: text for key, text in options.items() if text}, rheology, as_json, plot, report
        )

    inputs = SUMS[name].inputs
    options = {each.name: _option(each) for each in inputs}
    if RHEOLOGY[0] in inputs:
        options["rheology"] = Fitted
    if SUMS[name].plotted:
        options["plot"] = Plot
    options |= {"report": ReportFile, "as_json": AsJson}
    run.__annotations__ = options
    run.__signature__ = Signature(  # type: ignore[attr-defined]
        [
            Parameter(key, Parameter.KEYWORD_ONLY, default=False if kind is AsJson else None, annotation=kind)
            for key, kind in options.items()
        ]
    )
    return run


def _calculate(
    name: str,
    typed: dict[str, str],
    rheology: list[Path] | None,
    as_json: bool,
    plot: Path | None,
    report: Path | None,
) -> None:
    from cli.options import quantity
    from cli.output import print_json, print_notes, print_table, save_plot
    from daq.errors import InputError
    from desk.calculator.working import report_parts, work_out
    from desk.derating.fitted_rheology import fit_rheology

    fitted = None
    if rheology:
        if any(each.name in typed for each in RHEOLOGY):
            raise InputError("Give either --rheology or the yield stress, consistency and flow index.")
        density = quantity("--density", typed["density"], "kg/m^3") if "density" in typed else None
        fitted = fit_rheology(rheology, density)
        typed |= {key: repr(value) for key, value in fitted.values.items()}
        print_notes(fitted.statements)
    answer = work_out(name, typed, bare_is_si=True, fitted=fitted)
    if as_json:
        values = {key: each.value for key, each in answer.values.items()}
        print_json(values | answer.extra | {"headline": answer.headline, "statements": answer.statements})
    else:
        if answer.headline:
            typer.echo(f"{answer.headline}\n")
        if answer.values:
            print_table([SUMS[name].title, ""], answer.rows())
        for statement in answer.statements:
            typer.echo(statement)
    save_plot(answer.figures, plot)
    if report:
        title, results, facts = report_parts(name, typed, answer, bare_is_si=True, fitted=fitted)
        save_findings(title, results.figures, results.statements, facts, report)


for _name, _sum in SUMS.items():
    app.command(_name, help=_sum.purpose)(_command(_name))
