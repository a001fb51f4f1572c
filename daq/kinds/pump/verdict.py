"""An acceptance test in words, the same on screen, terminal and paper."""

import math
from collections.abc import Iterator
from dataclasses import replace

from analysis.acceptance.judging import Check, Judgement, judge
from analysis.acceptance.terms import SMALL_PUMP
from daq.kinds.pump.acceptance import Acceptance, sides_taken
from daq.kinds.pump.guarantee import UNITS, agreed_words, as_typed, term_words
from daq.model.points import Estimate, means
from daq.model.units import show

VERDICTS = {True: "PASS", False: "FAIL", None: "CANNOT DECIDE"}
CHECK_HEADERS = ["Quantity", "Guaranteed", "Measured", "Difference", "Allowed", "Result"]
UNCERTAIN = ("flow", "head", "speed", "torque", "shaft_power", "efficiency")
_LABELS = {
    "head": "Head at the guaranteed flow",
    "flow": "Flow at the guaranteed head",
    "efficiency": "Efficiency",
    "power": "Shaft power",
    "npsh": "NPSH3",
}
_EFFICIENCY_HOLDS = 0.2  # of the speed


def headline(found: Acceptance) -> str:
    grade = f"grade {found.guarantee.grade}"
    if found.small_pump:
        return f"{VERDICTS[found.passed]} against small-pump tolerances, not {grade}"
    agreed = " with agreed figures" if found.guarantee.agreed else ""
    return f"{VERDICTS[found.passed]} against {grade}{agreed}"


def reasons(found: Acceptance) -> list[str]:
    """Why the verdict is what it is."""
    if found.obstacles or not (judgement := found.judgement):
        return found.obstacles
    said = [_cross(judgement)]
    for name, check in list(judgement.checks.items())[2:]:
        if check.met is None:
            beyond = (
                "the line from the origin through the guarantee meets the curve outside the flows measured"
            )
            unread = f"{_LABELS[name]} cannot be read, as {beyond}. Take points further out."
            said.append(found.npsh_obstacle if name == "npsh" else unread)
        else:
            outcome = "within" if check.met else "outside"
            said.append(f"{_LABELS[name]} is {outcome} its tolerance, at {_signed(check.deviation)}.")
    pairs = zip(said, judgement.outcomes, strict=True)
    return [words for words, met in pairs if met is judgement.passed or met is None]


def remarks(found: Acceptance) -> list[str]:
    """What stands beside the verdict without changing it."""
    if not found.group:
        return []
    return [*_small_pump(found), *(doubts(found) or _no_doubt(found)), *_agreed(found), *_unconfirmed(found)]


def doubts(found: Acceptance) -> list[str]:
    """Uncertainty that is beyond the grade's limits, or is not known."""
    if not (point := found.nearest):
        return []
    if not math.isfinite(point["flow"].uncertainty):
        return ["These points state no uncertainty or fluctuation, so neither was held against the grade."]
    beyond = [
        f"{name.replace('_', ' ')} ±{100 * size:.2f} % (limit {as_typed(limit, '%')})"
        for name in UNCERTAIN
        if (size := relative_uncertainty(point[name])) > (limit := found.terms[f"{name}_uncertainty"].value)
    ]
    unstated = [
        name.replace("_", " ")
        for name in ("flow", "suction_pressure", "discharge_pressure", "speed", "torque")
        if all(source.endswith(": scatter") for source in point[name].budget)
    ]
    said = {
        f"Uncertainty is beyond the limits of grade {found.guarantee.grade}:": beyond,
        "Uncertainty is not fully known: no accuracy is stated for": unstated,
    }
    return [f"{words} {', '.join(names)}." for words, names in said.items() if names]


def correction(found: Acceptance) -> str:
    """How the points were brought to the guarantee's speed and density."""
    guarantee, points = found.guarantee, found.group.points if found.group else []
    if not points:
        return ""
    speeds = means(points, "speed")
    tested = " to ".join(dict.fromkeys(f"{60 * each:.0f}" for each in (speeds.min(), speeds.max())))
    words = (
        f"Tested at {tested} rpm, and converted to {as_typed(guarantee.speed, 'rpm')} by the affinity laws."
    )
    if abs(speeds / guarantee.speed - 1).max() > _EFFICIENCY_HOLDS:
        words += " Efficiency may shift over so large a change of speed; it was taken as unchanged."
    if guarantee.density and abs(guarantee.density / points[0].tags["density"] - 1) > 1e-6:
        words += f" Power is converted to {as_typed(guarantee.density, 'kg/m^3')}."
    if guarantee.npsh:
        words += f" NPSH3 goes with speed to the power {term_words(found.terms['npsh_exponent'])}."
    return words


def check_rows(found: Acceptance) -> list[list[str]]:
    """Under CHECK_HEADERS. A test that is not valid gets its figures, and no result."""
    rows = []
    for name, check in found.judgement.checks.items() if found.judgement else ():
        at = (
            found.judgement.operating_flow
            if found.judgement and name in ("efficiency", "power")
            else math.nan
        )
        result = {True: "within", False: "outside", None: "not read"}[check.met]
        rows.append(
            [
                _LABELS[name] + f" at {show(at, UNITS['flow'])}" * math.isfinite(at),
                show(check.guaranteed, UNITS[name]),
                show(check.measured, UNITS[name]),
                _signed(check.deviation),
                _allowed(check) + " †" * _is_unconfirmed(found, name),
                "not judged" if found.obstacles else result,
            ]
        )
    return rows


def relative_uncertainty(estimate: Estimate) -> float:
    return estimate.uncertainty / abs(estimate.mean) if estimate.mean else math.nan


def _cross(judgement: Judgement) -> str:
    head, flow = judgement.checks["head"], judgement.checks["flow"]
    if judgement.touches is None:
        side = "lower" if head.deviation < 0 else "higher"
        return (
            f"The head is {_signed(head.deviation)} off, and the curve ends before the flow tolerance does. "
            f"Take a point at a {side} flow."
        )
    figures = f"head {_signed(head.deviation)}"
    figures += f", flow {_signed(flow.deviation)}" if flow.met is not None else ""
    if not judgement.touches:
        return f"The curve misses the tolerance cross: {figures}."
    arms = "both arms" if head.met and flow.met else f"the {'head' if head.met else 'flow'} arm"
    return f"The curve touches {arms} of the tolerance cross: {figures}."


def _small_pump(found: Acceptance) -> Iterator[str]:
    guarantee, power = found.guarantee, show(found.greatest_power, "kW", 3)
    if found.small_pump:
        words = f"The shaft power is at most {power}, so the wider tolerances for pumps up to 10 kW apply."
        if found.passed is not None and found.judgement and found.group and found.group.curve:
            strict = replace(guarantee, small_pump_rule=False, npsh=None)
            alone = judge(found.group.curve, strict, strict.terms(), math.nan).passed
            outcome = {True: "are met", False: "are NOT met", None: "cannot be judged"}[alone]
            words += f" Those of grade {guarantee.grade} itself {outcome}."
        yield words
    elif guarantee.small_pump_rule and 0 < found.greatest_power <= SMALL_PUMP[0]:
        yield f"At {power}, the pump is below the range of the small-pump tolerances (unconfirmed)."


def _no_doubt(found: Acceptance) -> list[str]:
    """Only a point beside the guarantee can vouch for it."""
    if not (found.group and any(sides_taken(found.group.values["flow"], found.guarantee, found.terms))):
        return []
    return [f"Uncertainty at the guarantee is within the limits of grade {found.guarantee.grade}."]


def _agreed(found: Acceptance) -> Iterator[str]:
    if agreed := agreed_words(found.guarantee):
        yield f"Agreed in place of the usual figures. {'; '.join(agreed)}."


def _unconfirmed(found: Acceptance) -> Iterator[str]:
    parts, mark = ["the test conditions"], ""
    if judgement := found.judgement:
        checks = judgement.checks
        if names := [name for name in checks if _is_unconfirmed(found, name)]:
            mark = "† "
            parts.insert(0, f"the tolerance{'s' * (len(names) > 1)} on {', '.join(names)}")
        if judgement.touches and not (checks["head"].met and checks["flow"].met):
            parts.append("the rule that one arm of the cross is enough")
    yield f"{mark}Unconfirmed, as not checked against the text of ISO 9906: {'; '.join(parts)}."


def _is_unconfirmed(found: Acceptance, name: str) -> bool:
    terms = (found.terms.get(f"{name}_{side}") for side in ("below", "above"))
    return any(term and term.standing == "unconfirmed" for term in terms)


def _allowed(check: Check) -> str:
    below, above = (f"{100 * share:.3g}" for share in (check.below, check.above))
    low, high = f"−{below}" if check.below else "0", f"+{above}" if check.above else "0"
    if math.isinf(check.below) or math.isinf(check.above):
        if not (check.below and check.above):
            return "no higher" if check.below else "no lower"
        return f"up to {high} %" if math.isinf(check.below) else f"down to {low} %"
    return f"±{above} %" if check.below == check.above else f"{low} to {high} %"


def _signed(share: float) -> str:
    return f"{100 * share:+z.2f} %".replace("-", "−") if math.isfinite(share) else "–"
