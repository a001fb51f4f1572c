"""A study as a report, or as a chapter of one."""

from dataclasses import replace
from pathlib import Path

from analysis.derating import DEFAULT_METHOD, Constants
from daq.model.units import show
from daq.model.wording import as_sentence
from desk.derating import findings
from desk.derating.figures import parity_figures, slurry_speeds, speed_curves
from desk.derating.study import Study, load_study, read_study
from desk.derating.study_file import StudyFile
from desk.reports.document import Chapter, Progress, Report, Section, Table
from desk.reports.even_columns import even_table
from desk.reports.saving import save_report

TITLE = "Derating study"


def study_report(study: Study, method: str = DEFAULT_METHOD, given: Constants | None = None) -> Report:
    """Every method is scored; the plots and points are those of `method`."""
    assessments = study.assess_all(given)
    shown = assessments[method]
    scores = Table(list(findings.SCORE_HEADERS), findings.score_rows(assessments.values()), findings.SCORING)
    caveats = [caveat for each in assessments.values() if each is not shown for caveat in each.method.caveats]
    sections = [
        _inputs(study),
        Section("All methods", [], caveats, [], [scores]),
        Section(shown.method.title, [], findings.statements(study, shown), parity_figures(study, shown)),
        Section("Predicted and measured curves", figures=speed_curves(study, shown, slurry_speeds(study))),
        Section("Points", tables=[_points(findings.point_table(study, shown))]),
    ]
    return Report(TITLE, study.file.pump.name, [Chapter("", sections)], study.simulated)


def _points(rows: list[list[str]]) -> Table:
    """A mark is a sentence, so it is said once and numbered."""
    marks = list(dict.fromkeys(row[-1] for row in rows if row[-1]))
    key = [f"({number}) {as_sentence(mark)}" for number, mark in enumerate(marks, start=1)]
    numbered = [[*cells, mark and f"({marks.index(mark) + 1})"] for *cells, mark in rows]
    return even_table(findings.POINT_HEADERS, numbered, "\n".join([findings.POINTS, *key]))


def _inputs(study: Study) -> Section:
    facts = [
        ("Impeller diameter", show(study.pump.impeller_diameter, "mm")),
        ("Water test", Path(study.file.water.points).name),
        ("Its speeds", ", ".join(f"{speed * 60:.0f}" for speed in study.pump.speeds) + " rpm"),
    ]
    facts += [
        (f"Rheology of {each.name}", each.rheology_from) for each in study.file.fluids if each.rheology_from
    ]
    rows = [
        [
            entry.name,
            Path(entry.points).name,
            show(test.slurry.density, "kg/m^3"),
            show(entry.yield_stress, "Pa"),
            show(entry.consistency, "1"),
            f"{entry.flow_index:.3f}",
            show(test.slurry.high_shear_slope, "mPa*s"),
        ]
        for entry, test in zip(study.file.fluids, study.tests, strict=True)
    ]
    headers = ["Slurry", "Points", "Density", "Yield stress", "K [Pa·sⁿ]", "n", "Plastic viscosity"]
    return Section(
        "Pump and slurries", facts, study.notes + findings.screenings(study), [], [even_table(headers, rows)]
    )


def write_study_report(file: StudyFile, method: str, out: Path, progress: Progress) -> list[str]:
    """A job for another process. The study's paths are whole."""
    save_report(study_report(load_study(file, Path()), method), out, progress)
    return []


def with_studies(report: Report | None, paths: list[Path]) -> Report:
    """Adds a chapter for each study file. `report` may be None only if there is one."""
    if report and not paths:
        return report
    studies = [study_report(read_study(path)) for path in paths]
    if report is None and len(studies) == 1:
        return studies[0]
    first = report or replace(studies[0], chapters=[])
    chapters = [replace(each, title=each.title or first.title) for each in first.chapters]
    for path, study in zip(paths, studies, strict=True):
        chapters.append(replace(study.chapters[0], title=f"{TITLE}: {study.subtitle or path.name}"))
    return replace(first, chapters=chapters, simulated=any(each.simulated for each in (first, *studies)))
