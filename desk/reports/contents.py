"""What a report of one or more archives says."""

from dataclasses import replace
from typing import Literal

from daq.archive.reading import Archive
from daq.buffers.trace import outline
from daq.kinds.base import Kind, Results
from daq.kinds.pump.comparing import Compared, compare
from daq.kinds.pump.kind import PumpTest
from daq.kinds.pump.verdict import doubts
from daq.kinds.registry import kinds_for, kinds_in, results_of
from daq.model.figures import Axis, Figure, Series
from daq.model.job_card import GUARANTEE
from daq.model.points import Point
from daq.model.wording import in_sentence
from desk.reports import acceptance, calibrations_used, point_tables, provenance
from desk.reports.digest import digest_of
from desk.reports.document import Chapter, Report, Section, Verdict
from desk.reports.front import front_of
from desk.reports.rejections import rejections

Test = tuple[Kind, list[Point]]
FRONT_FIGURES = 4
FRONT_FINDINGS = 900  # characters
_VERDICTS: dict[str, Literal["good", "bad"]] = {"PASS": "good", "FAIL": "bad"}


def tests_in(archive: Archive) -> list[Test]:
    """Each kind of test that has points, rejected ones included."""
    points = archive.points(rejected=True)
    kinds = kinds_for(archive.rig).values()
    return [(kind, own) for kind in kinds if (own := [point for point in points if point.kind == kind.name])]


def report_of(archives: list[Archive]) -> Report:
    parts, digests = [_Part(archive) for archive in archives], [digest_of(archive) for archive in archives]
    titles = dict.fromkeys(kind.title.removesuffix(" test") for part in parts for kind, _ in part.tests)
    first, *later = titles or ["Recording"]
    tested = any(kind.title.endswith(" test") for part in parts for kind, _ in part.tests)
    title = f"{' and '.join([first, *map(in_sentence, later)])}{' test' * tested} report"
    if len(parts) == 1:
        (part,) = parts
        title = "Pump test certificate" if part.found else title
        front = front_of(archives, digests, part.verdict, part.summary, part.cautions)
        chapters = [Chapter("", part.rest())]
    else:
        together = _together(parts)
        front = front_of(archives, digests, None, [_overview(parts), *together[:1]])
        chapters = [Chapter("All tests together", together[1:])] if together[1:] else []
        for name, part, digest in zip(_names(parts), parts, digests, strict=True):
            own = front_of([part.archive], [digest], part.verdict, [])
            said = [f"{own.verdict.headline}.", *own.verdict.reasons] if own.verdict else []
            said += part.cautions
            card = Section(
                "Job card", [("Report", own.identity), *own.facts, ("Data", own.digest_words)], said
            )
            chapters.append(Chapter(name, [card, *part.summary, *part.rest()]))
    rigs = " · ".join(dict.fromkeys(archive.rig.rig.name for archive in archives))
    return Report(title, rigs, chapters, any(archive.simulated for archive in archives), front)


class _Part:
    """One archive: what its front page holds, and the rest."""

    def __init__(self, archive: Archive) -> None:
        self.archive, self.tests = archive, tests_in(archive)
        self.uses = calibrations_used.uses(archive, self.tests)
        self.calibration = calibrations_used.status(archive, self.uses)
        pumps = (kind for kind, _ in self.tests if isinstance(kind, PumpTest))
        self.found = next((kind.acceptance_of(archive.logbook) for kind in pumps), None)
        self._results = {kind.name: _findings(archive, kind) for kind, _ in self.tests}
        self.verdict: Verdict | None = None
        amiss = any(use.amiss for use in self.uses)
        self.cautions, notes = (
            ([self.calibration], []) if amiss else ([], [("Calibration", self.calibration)])
        )
        if self.found:
            self.cautions += doubts(self.found)
            self.verdict = acceptance.verdict_of(self.found)
            notes += acceptance.notes(self.found)
            self.summary = acceptance.summary(self.found)
            self._leave_out_repeated_curves()
        elif self.tests:
            kind = self.tests[0][0]
            self.summary = [self._lead(kind.name)]
            if isinstance(kind, PumpTest):
                notes.append(
                    ("Correction", "The curves are converted to their nominal speeds by the affinity laws.")
                )
        else:
            self.summary, notes = [Section("", statements=["No steady point was taken."])], []
        self.summary.append(Section("", notes))

    def _lead(self, name: str) -> Section:
        """Moves as much of a test's results to the front as a page holds."""
        figures, said = self._results[name].figures, list(self._results[name].statements)
        if judged := next((each for each in said if each[:4] in _VERDICTS), ""):
            said.remove(judged)
            headline, _, reason = judged.partition(": ")
            self.verdict = Verdict(headline, _VERDICTS[judged[:4]], [reason] if reason else [])
        count = sum(len("".join(said[: at + 1])) <= FRONT_FINDINGS for at in range(len(said)))
        self._results[name] = Results(figures[FRONT_FIGURES:], said[count:])
        more = ["More findings follow the signatures."] if said[count:] else []
        return Section("", [], said[:count] + more, figures[:FRONT_FIGURES])

    def _leave_out_repeated_curves(self) -> None:
        """Unless they show other points, or a catalogue or the like, they are those of the front page."""
        results, judged = self._results["pump"], self.found.group if self.found else None
        labels = {series.label for figure in results.figures for series in figure.series if series.label}
        if judged and len(labels - {"rejected"}) == 1:
            self._results["pump"] = Results([], [each.replace(" ★", "") for each in results.statements])

    def rest(self) -> list[Section]:
        archive, sections = self.archive, []
        for kind, points in self.tests:
            found = self.found if kind.name == "pump" else None
            results = self._results[kind.name]
            if results.figures or results.statements:
                sections.append(Section(f"{kind.title}: results", [], results.statements, results.figures))
            if not (accepted := [point for point in points if point.accepted]):
                continue
            values, spreads = point_tables.measured(archive, kind, accepted)
            nearest = found.nearest if found else None
            example = (
                (nearest, "nearest the guarantee")
                if nearest
                else (accepted[len(accepted) // 2], "as an example")
            )
            converted, limits = (
                (acceptance.converted_points(found), acceptance.against_limits(found)) if found else ([], [])
            )
            doubts = [*limits, spreads, *point_tables.budget(archive, kind, *example)]
            sections.append(Section(f"{kind.title}: points", tables=[values, *converted]))
            sections.append(Section(f"{kind.title}: uncertainty", tables=doubts))
        used = calibrations_used.table(archive, self.uses) if self.uses else provenance.calibrations(archive)
        charted = dict.fromkeys(
            each.name for kind in kinds_in(archive) for each in kind.columns(archive, kind.charts)
        )
        return [
            *sections,
            Section("Calibrations", tables=[used]),
            provenance.equipment(archive),
            rejections(archive),
            provenance.happenings(archive),
            Section(
                "The whole recording",
                figures=_drawn([_history(archive, name) for name in charted]),
                strips=True,
            ),
        ]


def _findings(archive: Archive, kind: Kind) -> Results:
    """Without the acceptance test, which has its own place."""
    results = results_of(archive, kind, {GUARANTEE: None})
    return Results(_drawn(results.figures), results.findings)


def _names(parts: list[_Part]) -> list[str]:
    starts = (part.archive.started.astimezone() for part in parts)
    return [f"Test {place}, of {when:%d %B %Y}" for place, when in enumerate(starts, start=1)]


def _overview(parts: list[_Part]) -> Section:
    facts = []
    for name, part in zip(_names(parts), parts, strict=True):
        verdict = f"{part.verdict.headline}. " if part.verdict else ""
        facts.append((name, verdict + " ".join(part.cautions or [part.calibration])))
    return Section("", facts)


def _together(parts: list[_Part]) -> list[Section]:
    """Tests of one kind on one rig, drawn as one. Pump tests are compared at a common speed."""
    members: dict[tuple[str, str], list[tuple[Archive, Kind, list[Point]]]] = {}
    names = {part.archive: f"Test {place}" for place, part in enumerate(parts, start=1)}
    for part in parts:
        for kind, points in part.tests:
            members.setdefault((part.archive.rig.rig.name, kind.name), []).append(
                (part.archive, kind, points)
            )
    sections = []
    for tests in (each for each in members.values() if len(each) > 1):
        step = 10 ** len(str(max(point.id for _, _, points in tests for point in points)))
        pooled, facts = [], []
        for place, (archive, _, points) in enumerate(tests, start=1):
            pooled += [replace(point, id=place * step + point.id) for point in points]
            numbers = f"Its point {points[0].id} is {place * step + points[0].id} here, and so on."
            facts.append((names[archive], f"{provenance.fluids(archive)}. {numbers}".lstrip(". ")))
        kind = tests[-1][1]
        if kind.name == "pump":
            compared = compare([Compared.of(archive, names[archive].lower()) for archive, _, _ in tests])
            sections.append(Section("Compared at one speed", [], compared.findings, _drawn(compared.figures)))
        results = kind.results(pooled, {toggle.name: toggle.default for toggle in kind.toggles})
        sections.append(Section(kind.title, facts, results.findings, _drawn(results.figures)))
    return sections


def _drawn(figures: list[Figure]) -> list[Figure]:
    return [figure for figure in figures if any(len(series.x) for series in figure.series)]


def _history(archive: Archive, channel: str) -> Figure:
    info = archive.channels[channel]
    time, value = outline(archive.envelope(channel, 0, archive.duration, 500))
    axis = Axis("Time", "s" if archive.duration < 600 else "min")
    return Figure(info.label, axis, Axis(info.label, info.unit), [Series("", time, value, "line")])
