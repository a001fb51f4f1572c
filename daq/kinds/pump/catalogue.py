"""A water test against the maker's catalogue: its points and tolerances on the plots, and pass or fail."""

from typing import Any, NamedTuple

import numpy as np

from analysis import pump
from analysis.arrays import Floats
from analysis.pump_comparison import Finding, Tolerance, covers, judge
from daq.kinds.pump.figures import Overlay, SpeedGroup, nearest_speed
from daq.kinds.pump.references import is_water, tolerance_name
from daq.model.figures import Series
from daq.model.units import show

NEAR = 0.05  # of the largest flow: a catalogue point needs a measured one this close


class _Curve(NamedTuple):
    flow: Floats
    head: Floats
    efficiency: Floats


def _at_speed(stored: dict[str, Any], listed: float, speed: float) -> _Curve:
    rows = np.flatnonzero(pump.nominal_speeds(np.array(stored["speed"])) == listed)
    rows = rows[np.argsort(np.array(stored["flow"])[rows])]
    speeds, flow, head, efficiency = (
        np.array(stored[name], dtype=np.float64)[rows] for name in ("speed", *_Curve._fields)
    )
    return _Curve(pump.at_speed(flow, 1, speeds, speed), pump.at_speed(head, 2, speeds, speed), efficiency)


def _draw(overlay: Overlay, curve: _Curve, tolerance: Tolerance, index: int) -> None:
    flow, head, efficiency = curve
    label, below = "" if overlay.series else "catalogue", efficiency * tolerance.efficiency / 2
    overlay.add("head", Series("", flow, head, "band", index, y_error=head * tolerance.head))
    arm = flow * tolerance.flow if tolerance.flow else None
    overlay.add("head", Series(label, flow, head, "hollow", index, x_error=arm))
    if np.isfinite(efficiency).any():
        overlay.add("efficiency", Series("", flow, efficiency - below, "band", index, y_error=below))
        overlay.add("efficiency", Series(label, flow, efficiency, "hollow", index))


def against_catalogue(groups: list[SpeedGroup], stored: dict[str, Any], tolerance: Tolerance) -> Overlay:
    overlay, source = Overlay(), stored["source"]
    listed = sorted(set(pump.nominal_speeds(np.array(stored["speed"]))))
    if not groups:
        for index, each in enumerate(listed):
            _draw(overlay, _at_speed(stored, each, each), tolerance, index)
    findings: list[Finding] = []
    untested = 0
    duty_missed: list[str] = []
    for index, group in enumerate(groups):
        if not all(map(is_water, group.points)):
            continue
        speed, scaled = nearest_speed(listed, group.speed)
        if speed is None:
            overlay.statements.append(f"{group.label}: not judged, as the catalogue has no speed near it.")
            continue
        curve = _at_speed(stored, speed, group.speed)
        _draw(overlay, curve, tolerance, index)
        if group.curve is None:
            untested += len(curve.flow)
            continue
        gaps = np.abs(curve.flow[:, None] - group.values["flow"])
        tested = covers(group.curve, curve.flow) & (gaps <= NEAR * group.curve.most_flow).any(axis=1)
        untested += int(np.count_nonzero(~tested))
        found = {
            (flow, head, efficiency): judge(group.curve, flow, head, efficiency, tolerance)
            for flow, head, efficiency in np.array(curve).T[tested]
        }
        findings += found.values()
        duty = _duty(curve)
        if not any(
            flow == curve.flow[duty] and not each.efficiency_unread for (flow, _, _), each in found.items()
        ):
            duty_missed.append(f"{show(curve.flow[duty], 'L/s', 3)} at {group.label}")
        if found:
            overlay.statements.append(f"{group.label}: {_in_words(found)}{scaled}")
    if groups and not any(is_water(group.points[0]) for group in groups):
        overlay.statements.append(f"Not judged against {source}: a catalogue holds for water only.")
    else:
        overlay.headline = _verdict(findings, untested, duty_missed, source, tolerance)
        overlay.statements += [f"{source}: {note}" for note in stored["notes"]]
    return overlay


def _duty(curve: _Curve) -> int:
    """The catalogue's most efficient point, or else its middle one."""
    return (
        int(np.nanargmax(curve.efficiency)) if np.isfinite(curve.efficiency).any() else len(curve.flow) // 2
    )


def _in_words(found: dict[tuple[float, float, float], Finding]) -> str:
    misses = [
        f"{name} {deviation:+.1%} at {show(flow, 'L/s', 3)}"
        for (flow, _, _), each in found.items()
        for name, deviation, passes in (
            ("head", each.head_deviation, each.head_passes),
            ("efficiency", each.efficiency_deviation, each.efficiency_passes),
        )
        if not passes
    ]
    if misses:
        return f"FAILS with {', '.join(misses[:6])}{' and more' if len(misses) > 6 else ''}."
    heads = [each.head_deviation for each in found.values()]
    efficiencies = [each.efficiency_deviation for each in found.values() if each.efficiency_deviation > -1]
    worst = f"lowest efficiency {min(efficiencies):+.1%}" if efficiencies else "efficiency not judged"
    return f"passes; head {min(heads):+.1%} to {max(heads):+.1%} from the catalogue, {worst}."


def _verdict(
    findings: list[Finding], untested: int, duty_missed: list[str], source: str, tolerance: Tolerance
) -> str:
    if duty_missed and all(each.passes for each in findings):
        return (
            f"No verdict against {source} yet: take points at and around its duty, {', '.join(duty_missed)}."
        )
    if not findings:
        return f"No verdict against {source} yet: it needs four flows on water, around the catalogue's."
    flow, head, efficiency = (f"{100 * each:.3g} %" for each in tolerance)
    judged = any(np.isfinite(each.efficiency_deviation) for each in findings)
    terms = f"head ±{head}, " + (f"efficiency -{efficiency}" if judged else "efficiency NOT judged")
    terms += f", flow ±{flow}" if tolerance.flow else ""
    failed = sum(not each.passes for each in findings)
    count = f"{failed} of {len(findings)} points are outside" if failed else f"{len(findings)} points meet"
    rest = f" Not judged: {untested} with no measured point near." if untested else ""
    verdict = "FAIL" if failed else "PASS"
    return f"{verdict} against {source}: {count} {tolerance_name(tolerance)} ({terms}).{rest}"
