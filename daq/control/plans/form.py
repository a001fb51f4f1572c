"""A plan as the lines of text in a form, and back."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from daq.control.plans.files import to_table
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.model import units
from daq.model.settings import validate


class Line(NamedTuple):
    label: str
    unit: str  # of a bare number; empty for a flow, which is in the rig's unit
    many: bool = False


LINES = {
    "speeds": Line("Speeds", "rpm", many=True),
    "shares": Line("Shares of full flow", "%", many=True),
    "flows": Line("Flows", "", many=True),
    "positions": Line("Valve openings", "%", many=True),
    "hold": Line("Hold each for", "s", many=True),
    "ramp": Line("Ramp to each over", "s", many=True),
    "warm_up": Line("Warm-up", "min"),
    "settle_timeout": Line("Give up settling after", "s"),
    "repeats": Line("Sets of readings a point", "1"),
    "reading_time": Line("Each set lasts", "s"),
}
_POINTS = ("warm_up", "settle_timeout", "repeats", "reading_time")
STYLES = {
    "Speeds × shares of full flow": ("speeds", "shares", *_POINTS),
    "Speeds × flows": ("speeds", "flows", *_POINTS),
    "Speeds × valve openings": ("speeds", "positions", *_POINTS),
    "Speeds only": ("speeds", *_POINTS),
    "Timed steps": ("speeds", "hold", "ramp", "warm_up"),
}


def _listed(values: Iterable[float], unit: str) -> str:
    return ", ".join(f"{units.from_si(value, unit):.10g}" for value in values)


def to_form(plan: Plan, flow_unit: str) -> tuple[str, dict[str, str]]:
    """Its style, and the text of every line."""
    values: dict[str, Any] = {key: getattr(plan, key, ()) for key in LINES}
    if plan.steps:
        values["speeds"] = [step.speed for step in plan.steps]
        for key in ("hold", "ramp"):
            times = [getattr(step, key) for step in plan.steps]
            values[key] = times[:1] if len(set(times)) == 1 else times
    style = next((name for name, keys in STYLES.items() if LINES[keys[1]].many and values[keys[1]]), None)
    return style or "Speeds only", {
        key: _listed(values[key] if line.many else [values[key]], line.unit or flow_unit)
        for key, line in LINES.items()
    }


def _quantities(text: str, line: Line, unit: str) -> list[str]:
    if line.many and re.search(r"\d,\d", text):
        raise InputError(f"{line.label}: put a space after each comma, and write decimals with a point.")
    si = units.si_unit(unit)
    items = re.split(r"[;,]\s*|\s+(?=[-+.\d])", text) if line.many else [text]
    try:
        values = [units.parse_quantity(item, si, bare=unit) for item in items if item.strip()]
    except InputError:
        example = "numbers with commas between them" if line.many else "one number"
        raise InputError(f"{line.label}: type {example}{'' if unit == '1' else f', in {unit}'}.") from None
    if any(value < 0 or (unit == "%" and value > 1) for value in values):
        raise InputError(f"{line.label}: use {'0 to 100 %' if unit == '%' else 'no minus sign'}.")
    return [f"{units.from_si(value, unit):.10g} {unit}" for value in values]


def from_form(name: str, style: str, texts: Mapping[str, str], flow_unit: str, base: Plan) -> Plan:
    """Settings that the form does not show are kept from `base`."""
    table = {key: each for key, each in to_table(base).items() if key not in (*LINES, "steps")}
    for key in STYLES[style]:
        line = LINES[key]
        if given := _quantities(texts[key], line, line.unit or flow_unit):
            table[key] = given if line.many else given[0].removesuffix(" 1")
        elif line.many and key != "ramp":
            raise InputError(f"{line.label}: type at least one.")
    if "hold" in table:
        table["steps"] = _timed_steps(table.pop("speeds"), table.pop("hold"), table.pop("ramp", ["0 s"]))
    if not name.strip():
        raise InputError("Give the plan a name.")
    try:
        return validate(Plan, table | {"name": name.strip()}, "Plan")
    except InputError as error:
        first = str(error).splitlines()[0].removeprefix("Plan: ")
        raise InputError(re.sub(r"^\w+", lambda m: LINES.get(m[0], Line(m[0], "")).label, first)) from None


def _timed_steps(speeds: list[str], holds: list[str], ramps: list[str]) -> list[dict[str, str]]:
    for key, times in (("hold", holds), ("ramp", ramps)):
        if len(times) not in (1, len(speeds)):
            raise InputError(f"{LINES[key].label}: type one time for all the speeds, or one for each.")
    return [
        {"speed": speed, "hold": holds[index % len(holds)], "ramp": ramps[index % len(ramps)]}
        for index, speed in enumerate(speeds)
    ]
