"""Plans as TOML files, and whether a rig can run them."""

from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

from daq.control.plans.plan import FORMAT_VERSION, Plan, Step
from daq.errors import InputError
from daq.model.settings import parse_toml, read_text, suggestion, validate
from daq.rig.control import PumpSettings, require_channel, rpm, written
from daq.system.files import replace_text

_SHIPPED = Path(__file__).with_name("shipped")
_UNITS = {
    "rpm": ("speed", "speeds"),
    "L/s": ("flows",),
    "%": ("positions", "shares", "agreement", "flow_tolerance"),
    "s": ("warm_up", "settle_timeout", "reading_time", "hold", "ramp"),
}
_UNIT_OF = {key: unit for unit, keys in _UNITS.items() for key in keys}


def load_plan(path: Path) -> Plan:
    table = parse_toml(read_text(path), str(path))
    version = table.get("format_version")
    if type(version) is not int:
        raise InputError(f"{path} is not a test plan, or lacks the line 'format_version = {FORMAT_VERSION}'.")
    if version > FORMAT_VERSION:
        raise InputError(f"{path} is in plan format {version}, from a newer slurrydaq. Update this one.")
    return validate(Plan, table, str(path))


def shipped_plans() -> list[str]:
    return sorted(path.stem for path in _SHIPPED.glob("*.toml"))


def shipped_plan(name: str) -> Plan:
    if name not in shipped_plans():
        raise InputError(f"No plan named '{name}' comes with slurrydaq. {suggestion(name, shipped_plans())}")
    return load_plan(_SHIPPED / f"{name}.toml")


def to_table(plan: Plan) -> dict[str, Any]:
    """Plain TOML values that read back as this plan, with defaults left out."""

    def plain(key: str, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: plain(name, each) for name, each in value.items()}
        if isinstance(value, tuple):
            return [plain(key, each) for each in value]
        return written(value, _UNIT_OF[key]) if key in _UNIT_OF else value

    return {"format_version": FORMAT_VERSION} | plain("", plan.model_dump(exclude_defaults=True))


def save_plan(plan: Plan, path: Path) -> None:
    """A failure leaves any older file of that name whole."""
    import tomlkit

    replace_text(path, tomlkit.dumps(to_table(plan)))


def check_plan(plan: Plan, pump: PumpSettings | None, channel_units: Mapping[str, str]) -> None:
    """Raises InputError unless a rig with this pump and these channels can run the plan."""
    user = f"Plan '{plan.name}'"
    if pump is None:
        raise InputError(f"{user} needs a pump, and this rig has none. Add [control] to the rig file.")
    steps = plan.sequence()
    for step in steps:
        if objection := pump.objection(step.speed):
            raise InputError(f"{user}: {objection}")
    for before, step in pairwise([Step("timed", 0.0), *steps]):
        least = abs(step.speed - before.speed) / pump.ramp
        if 0 < step.ramp < least * (1 - 1e-9):
            raise InputError(
                f"{user}: the ramp to {rpm(step.speed)} is faster than this rig's {rpm(pump.ramp)}/s. "
                f"Allow it at least {least:.3g} s."
            )
    if plan.flows or plan.shares:
        require_channel(plan.flow_channel, channel_units, user, "m^3/s")
    for channel in plan.compare:
        require_channel(channel, channel_units, user)
