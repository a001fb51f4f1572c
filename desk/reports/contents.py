"""What a report of one or more archives says."""

from dataclasses import replace

from daq.archive.reading import Archive
from daq.buffers.trace import outline
from daq.kinds.base import Kind
from daq.kinds.registry import kinds_for, kinds_in, results_of
from daq.model import units
from daq.model.figures import Axis, Figure, Series
from daq.model.points import Point
from daq.model.wording import clock_text, in_sentence, titled, verdict, with_uncertainty
from desk.reports import provenance
from desk.reports.document import Chapter, Report, Section, Table

SMALLEST_PART = 0.03  # of an uncertainty; less changes it by under 0.05 %
SIGNATURE = ("Checked by", f"{'_' * 36}   Date {'_' * 16}")


def tests_in(archive: Archive) -> list[tuple[Kind, list[Point]]]:
    """Each kind of test that has points, rejected ones included."""
    points = archive.points(rejected=True)
    kinds = kinds_for(archive.rig).values()
    return [(kind, own) for kind in kinds if (own := [point for point in points if point.kind == kind.name])]


def report_of(archives: list[Archive]) -> Report:
    titles = dict.fromkeys(kind.title for archive in archives for kind, _ in tests_in(archive))
    first, *later = titles or ["Recording"]
    days = sorted({archive.started.astimezone().date() for archive in archives})
    used = (tags.get("fluid") for archive in archives for tags in provenance.conditions(archive))
    fluids = dict.fromkeys(filter(None, used))
    subtitle = [*dict.fromkeys(archive.rig.rig.name for archive in archives), *fluids]
    subtitle.append(" to ".join(dict.fromkeys(f"{day:%d %B %Y}" for day in (days[0], days[-1]))))
    chapters = [
        Chapter(archive.path.name if len(archives) > 1 else "", _sections(archive)) for archive in archives
    ]
    if together := _together(archives):
        chapters.insert(0, Chapter("All tests together", together))
    simulated = any(archive.simulated for archive in archives)
    return Report(" and ".join([first, *map(in_sentence, later)]), " · ".join(subtitle), chapters, simulated)


def _together(archives: list[Archive]) -> list[Section]:
    """Tests of one kind on one rig, drawn as one."""
    members: dict[tuple[str, str], list[tuple[Archive, Kind, list[Point]]]] = {}
    for archive in archives:
        for kind, points in tests_in(archive):
            members.setdefault((archive.rig.rig.name, kind.name), []).append((archive, kind, points))
    sections = []
    for tests in (each for each in members.values() if len(each) > 1):
        step = 10 ** len(str(max(point.id for _, _, points in tests for point in points)))
        pooled, facts = [], []
        for place, (archive, _, points) in enumerate(tests, start=1):
            pooled += [replace(point, id=place * step + point.id) for point in points]
            numbers = f"Its point {points[0].id} is {place * step + points[0].id} here, and so on."
            facts.append((archive.path.name, f"{provenance.fluids(archive)}. {numbers}".lstrip(". ")))
        kind = tests[-1][1]
        results = kind.results(pooled, {toggle.name: toggle.default for toggle in kind.toggles})
        sections.append(Section(kind.title, facts, results.findings, _drawn(results.figures)))
    return sections


def _drawn(figures: list[Figure]) -> list[Figure]:
    return [figure for figure in figures if any(len(series.x) for series in figure.series)]


def _sections(archive: Archive) -> list[Section]:
    sections = [Section("Details", [*provenance.details(archive), SIGNATURE])]
    for kind, points in (tests := tests_in(archive)):
        results = results_of(archive, kind)
        sections.append(Section(f"{kind.title}: results", [], results.findings, _drawn(results.figures)))
        if accepted := [point for point in points if point.accepted]:
            sections.append(Section(f"{kind.title}: points", tables=[_points(archive, kind, accepted)]))
            sections.append(_budget(archive, kind, accepted[len(accepted) // 2]))
    if not tests:
        sections.append(Section("Results", statements=["No steady point was taken."]))
    charted = dict.fromkeys(
        each.name for kind in kinds_in(archive) for each in kind.columns(archive, kind.charts)
    )
    histories = _drawn([_history(archive, name) for name in charted])
    return [
        *sections,
        _rejections(archive),
        provenance.instruments(archive),
        provenance.happenings(archive),
        Section("The whole recording", figures=histories, strips=True),
    ]


def _points(archive: Archive, kind: Kind, points: list[Point]) -> Table:
    columns = kind.columns(archive, kind.sheet)
    tags = {choice.name: choice.label for choice in kind.choices()} | dict(kind.noted)
    tags |= {"fluid": "Fluid"} if len({point.tags.get("fluid") for point in points}) > 1 else {}
    classed = kind.classed(points, archive.logbook.attachments)
    between = "\n" if len(columns) > 6 else " "
    rows = [
        [
            f"{point.id}{'*' if verdict(point) != 'steady' else ''}",
            *(str(point.tags.get(name) or "") for name in tags),
            *(with_uncertainty(point[each.name], each.unit, between) for each in columns),
            *(words.get(point.id, "–") for words in classed.values()),
        ]
        for point in points
    ]
    remarks = [f"*{point.id}: {verdict(point)}." for point in points if verdict(point) != "steady"]
    headers = [
        "No.",
        *tags.values(),
        *(titled(each.label, each.unit).replace(" [", "\n[") for each in columns),
        *classed,
    ]
    return Table(headers, rows, " ".join(["Means as measured, each with its 95 % uncertainty.", *remarks]))


def _budget(archive: Archive, kind: Kind, point: Point) -> Section:
    columns = [each for each in kind.columns(archive, kind.table) if point[each.name].budget]
    shares: dict[str, float] = {}
    for each in columns:
        for source, size in point[each.name].budget.items():
            shares[source] = max(shares.get(source, 0.0), size / point[each.name].uncertainty)

    def cells(size_of: dict[str, float]) -> list[str]:
        sizes = ((units.from_si(size_of[each.name], each.unit, difference=True)) for each in columns)
        return [units.show(size, "1", 2) if size >= 1e-6 else "–" for size in sizes]

    rows = [
        [source, *cells({each.name: point[each.name].budget.get(source, 0.0) for each in columns})]
        for source in sorted(shares, key=shares.__getitem__, reverse=True)
        if shares[source] >= SMALLEST_PART
    ]
    rows.append(["Combined", *cells({each.name: point[each.name].uncertainty for each in columns})])
    rows.append(
        ["Value", *(units.show(units.from_si(point[each.name].mean, each.unit), "1") for each in columns)]
    )
    caption = (
        f"Point {point.id}, as an example. Each entry is one input's part of the 95 % uncertainty. The "
        "inputs are taken as independent, and combine as the root of the sum of their squares."
    )
    table = Table(["Input", *(titled(each.label, each.unit) for each in columns)], rows, caption)
    return Section(f"{kind.title}: uncertainty budget", tables=[table] if columns else [])


def _rejections(archive: Archive) -> Section:
    points = [
        [str(point.id), clock_text(point.start), clock_text(point.end), point.rejected]
        for point in archive.points(rejected=True)
        if point.rejected
    ]
    spells: dict[str, list[float]] = {}
    for run in archive.logbook.runs:
        if not run.steady:
            spells.setdefault(run.reason, []).append(run.end - run.start)
    reasons = [
        [reason[:1].upper() + reason[1:], str(len(lengths)), clock_text(sum(lengths))]
        for reason, lengths in sorted(spells.items(), key=lambda each: -sum(each[1]))
    ]
    tables = [
        provenance.capped(["No.", "From", "To", "Reason"], points, "Rejected points. No result uses them."),
        provenance.capped(["Reason", "Stretches", "Time in all"], reasons, "Stretches that were not steady."),
    ]
    return Section(
        "Rejections", [], [] if points else ["No point was rejected."], [], [t for t in tables if t.rows]
    )


def _history(archive: Archive, channel: str) -> Figure:
    info = archive.channels[channel]
    time, value = outline(archive.envelope(channel, 0, archive.duration, 500))
    axis = Axis("Time", "s" if archive.duration < 600 else "min")
    return Figure(info.label, axis, Axis(info.label, info.unit), [Series("", time, value, "line")])
