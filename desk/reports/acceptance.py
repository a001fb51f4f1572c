"""An acceptance test's parts of a report."""

from typing import Literal

import numpy as np

from daq.kinds.pump import verdict
from daq.kinds.pump.acceptance import FLUCTUATING, Acceptance, fluctuation
from daq.kinds.pump.cross import acceptance_figures
from daq.kinds.pump.figures import AXES, FLOW
from daq.kinds.pump.guarantee import guarantee_words
from daq.model import units
from daq.model.wording import spans_of
from daq.record import label_of
from desk.reports.document import Section, Table, Verdict
from desk.reports.point_tables import decimals_for, figures, heading, of_columns

METHOD = "Hydraulic performance acceptance test, after ISO 9906:2012 and ANSI/HI 14.6"
_LEVELS: dict[bool | None, Literal["good", "bad", "warning"]] = {True: "good", False: "bad", None: "warning"}


def verdict_of(found: Acceptance) -> Verdict:
    return Verdict(verdict.headline(found), _LEVELS[found.passed], verdict.reasons(found))


def summary(found: Acceptance) -> list[Section]:
    """The figures behind the verdict, the curves with their cross, and what has to be read with them."""
    rows, guarantee = verdict.check_rows(found), guarantee_words(found.guarantee)
    facts = [("Guarantee", guarantee), ("Method", METHOD)]
    return [
        Section("", facts, tables=[Table(verdict.CHECK_HEADERS, rows)] if rows else []),
        Section("", figures=list(acceptance_figures(found).values())),
    ]


def notes(found: Acceptance) -> list[tuple[str, str]]:
    """Without the doubts, which stand right under the verdict."""
    remarks = [each for each in verdict.remarks(found) if each not in verdict.doubts(found)]
    facts = {"Correction": verdict.correction(found), "Remarks": "\n".join(remarks)}
    return [(name, words) for name, words in facts.items() if words]


def converted_points(found: Acceptance) -> list[Table]:
    if not (group := found.group):
        return []
    axes = {"flow": FLOW} | AXES
    columns = [
        figures(values, decimals_for(values, units.from_si(group.errors[name], axis.unit)))
        for name, axis in axes.items()
        for values in [units.from_si(group.values[name], axis.unit)]
    ]
    columns.insert(1, figures(100 * group.values["flow"] / found.guarantee.flow, 1))
    headers = [heading(axis.label, axis.unit) for axis in axes.values()]
    headers.insert(1, heading("Of the guaranteed flow", "%"))
    numbers = [point.id for point in group.points]
    caption = f"The points that were judged ({spans_of(numbers)}), converted to {group.label}"
    caption += f" and {units.show(found.guarantee.density, 'kg/m^3')}." if found.guarantee.density else "."
    return [of_columns(["No.", *headers], [list(map(str, numbers)), *columns], caption)]


def against_limits(found: Acceptance) -> list[Table]:
    if not (found.group and (nearest := found.nearest)):
        return []
    rows = []
    for name in verdict.UNCERTAIN:
        swings = [fluctuation(point, name, found.guarantee) for point in found.group.points]
        limited = name in FLUCTUATING
        shares = [
            verdict.relative_uncertainty(nearest[name]),
            found.terms[f"{name}_uncertainty"].value,
            np.fmax.reduce(swings) if limited else np.nan,
            found.terms[f"{name}_fluctuation"].value if limited else np.nan,
        ]
        rows.append([label_of(name), *figures((100 * each for each in shares), 2)])
    headers = [f"Uncertainty at point {nearest.id}", "Its limit", "Greatest fluctuation", "Its limit"]
    caption = f"Against grade {found.guarantee.grade}. The limits are unconfirmed, unless they were agreed."
    return [Table(["Quantity", *(f"{each}\n[± %]" for each in headers)], rows, caption)]
