"""What the form asks about the rig itself: its sizes, and how its pump and valve are worked."""

from dataclasses import replace
from typing import get_args

from daq.rig.control import Dac, Port
from daq.setup.draft import Draft
from gui.setup.field import Field, confirmation, plain

_BOUND = "95 % bound"
_DACS, _PORTS = plain(get_args(Dac)), plain(get_args(Port))


def _size(key: str, words: str, hint: str = "", unit: str = "mm") -> list[Field]:
    return [
        Field(key, words, "quantity", hint, unit),
        Field(f"{key}_uncertainty", f"{words} ±", "quantity", _BOUND, "mm", default="0 mm"),
    ]


def _within(table: str, fields: list[Field]) -> list[Field]:
    return [replace(field, key=f"{table}.{field.key}") for field in fields]


def rig_fields(draft: Draft) -> list[Field]:
    general = [
        Field("name", "Name of the rig"),
        Field("atmosphere", "Air pressure", "quantity", "For NPSH", "kPa", default="101.325 kPa"),
        Field("archives", "Folder for archives", hint="Leave empty for your slurrydaq folder"),
    ]
    if draft.get("rig", "kind") in ("pump", "pipe"):
        tests = {"pump": "Pump test", "pipe": "Pipe test"}
        general.insert(1, Field("kind", "Test that opens first", "choice", choices=tests))
    if draft.get("rig", "kind") == "general":
        return _within("rig", general[::2])
    pump = [
        Field("name", "Pump"),
        *_size("suction_bore", "Suction bore", "At the tapping"),
        *_size("discharge_bore", "Discharge bore", "At the tapping"),
        *_size("gauge_rise", "Gauge rise", "The discharge gauge's height over the suction gauge's", "m"),
        Field("suction_gauge_height", "Suction gauge height", "quantity", "Over the pump's axis", "m"),
        Field("displacement", "Volume in one turn", "quantity", unit="L")
        if draft.get("rig", "kind") in ("hose", "cavity")
        else Field("impeller_diameter", "Impeller diameter", "quantity", unit="mm"),
    ]
    if draft.get("rig", "kind") in ("pump", "pipe"):
        pump.append(Field("catalogue", "Catalogue curve", hint="A table in the rig file's folder"))
    vessels = [
        Field("volume", "Vessel volume", "quantity", "Of each", "L", default="224 L"),
        Field("reserve", "Reserve", "quantity", "With less in it, a vessel draws air", "L", default="10 L"),
        Field("warning", "Warn ahead by", "quantity", "Before the reserve is reached", "s", default="6 s"),
        Field("zero_at_rest", "Zero the DPT at rest", "tick", "Before each run", default=True),
    ]
    table, sizes = ("vessels", vessels) if draft.get("rig", "kind") == "bbtv" else ("pump", pump)
    return _within("rig", general) + _within(table, sizes + confirmation(draft, "Sizes checked", table))


def tube_fields(draft: Draft, name: str) -> list[Field]:
    fields = [
        *_size("bore", "Bore"),
        *_size("length", "Length", "Between the tappings", "m"),
        Field("roughness", "Roughness", "quantity", unit="um", default="0 um"),
        Field("smooth", "Smooth", "tick", "Only smooth tubes are used to fit rheology", default=True),
    ]
    if draft.get("rig", "kind") != "bbtv":
        flows = draft.labels("channels")
        fields.append(Field("flow_channel", "Its flow channel", "choice", choices=flows, default="flow"))
    return fields + confirmation(draft, "Sizes checked", "tubes", name)


def control_fields(draft: Draft) -> list[Field]:
    """Empty for a kind of rig that has no pump."""
    optional = draft.get("rig", "kind") == "general"
    if draft.get("control") is None and not optional:
        return []
    drives: dict[str | None, str] = {None: "There is no pump"} if optional else {}
    for name, label in draft.labels("instruments", draft.instruments("drive")).items():
        drives[name] = f"By Modbus: {label}"
    drives |= {"analog": "Analog: 34907A outputs", "hand": "Set by hand"}
    drive, units = draft.get("control", "drive"), draft.labels("instruments", draft.instruments("34970a"))
    caution = {
        "analog": "No watchdog: if this computer fails, the pump runs on",
        "hand": "An interlock cannot stop the pump; it can only tell you to",
    }.get(str(drive), "Turn on the drive's watchdog")
    pump = [
        Field("drive", "The pump is run", "choice", caution, choices=drives, write=draft.choose_drive),
        Field("max_speed", "Highest speed", "quantity", unit="rpm"),
        Field("min_speed", "Lowest speed", "quantity", unit="rpm", default="0 rpm"),
        Field("ramp", "Ramp", "quantity", unit="rpm/s", default="200 rpm/s"),
    ]
    if drive in ("analog", "hand"):
        hint, channels = "It confirms that the pump has stopped", draft.labels("channels")
        pump.append(Field("speed_channel", "Its speed is shown by", "choice", hint, "", channels, "speed"))
    if draft.get("control") is None:
        pump = [replace(pump[0], hint="")]
    if drive == "analog":
        levels = {"low": "Low", "high": "High"}
        pump += [
            Field("outputs", "Outputs are on", "choice", choices=units),
            Field("speed_output", "Speed output", "choice", choices=_DACS, default=305),
            Field("full_voltage", "Full voltage", "quantity", unit="V", default="10 V"),
            Field("full_speed", "Full speed", "quantity", "Of the pump, at full voltage", "rpm"),
            Field(
                "run_output", "Run line's port", "choice", "No other line of it may be used", "", _PORTS, 301
            ),
            Field("run_bit", "Run line's bit", "choice", choices=plain(range(8)), default=0),
            Field("run_level", "Runs when line is", "choice", "A reset leaves it high", "", levels, "low"),
        ]
    valve = Field(
        "valve",
        "The valve is",
        "choice",
        choices={False: "Turned by hand", True: "Powered, from a 34907A output"},
        read=lambda: draft.get("valve") is not None,
        write=draft.choose_valve,
    )
    powered = [
        Field("outputs", "Its output is on", "choice", choices=units),
        Field("output", "Valve output", "choice", choices=_DACS, default=304),
        Field("shut", "Shut at", "quantity", unit="V", default="0 V"),
        Field("open", "Open at", "quantity", unit="V", default="10 V"),
        Field("travel_time", "Travel time", "quantity", "From shut to open", "s", default="5 s"),
    ]
    return [*_within("control", pump), valve, *_within("valve", powered if draft.get("valve") else [])]
