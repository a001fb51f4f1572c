"""What the form asks about a channel, which depends on where it is read from."""

from functools import partial

from daq.model import units
from daq.setup.draft import Draft
from drivers.modbus import drive, ifc300
from gui.setup.form import Field
from gui.setup.instrument_fields import plain

_FUNCTIONS = {
    "volts": "Volts (also 4-20 mA over a shunt)",
    "current": "Current (inputs 21 and 22)",
    "thermocouple": "Thermocouple",
    "rtd": "RTD",
    "frequency": "Frequency",
}
_INPUTS = {
    "hart": {"pv": "Primary variable", "current": "Loop current"},
    "ifc300": {name: name.replace("_", " ").capitalize() for name in ifc300.UNITS},
    "drive": {name: name.capitalize() for name in drive.UNITS},
}
_SIGNAL_UNITS = {"volts": "V", "current": "mA", "frequency": "Hz"}


def source_words(draft: Draft, name: str) -> str:
    table = draft.get("channels", name)
    for key, word in (("pair", " or "), ("ratio", " over ")):
        if isinstance(table.get(key), list):
            return word.join(map(str, table[key]))
    return f"{table.get('instrument', '')} {table.get('input', '')}"


def channel_fields(draft: Draft, name: str) -> list[Field]:
    table = draft.get("channels", name)
    unit, kind = str(table.get("unit", "")), draft.type_of(table.get("instrument"))
    others = {None: "None"} | plain(each for each in draft.tables("channels") if each != name)
    if "pair" in table:
        source = [Field("pair", "Low, high channel", "ends", "The low one is used while in range")]
    elif "ratio" in table:
        source = [Field("ratio", "Output, supply", "ends", "Two channels in volts"), *_scale("mV/V", unit)]
    else:
        instruments, choose = plain(draft.tables("instruments")), partial(draft.choose_source, name)
        source = [Field("instrument", "Instrument", "choice", choices=instruments, write=choose)]
        source += _analog(draft, name, unit) if kind == "34970a" else _digital(kind, table.get("input"), unit)
    if unit in units.choices("Pa") and "pair" not in table:
        source.append(Field("water_leg", "Water leg", "quantity", "In its tapping line", "m", default="0 m"))
    return [
        *source,
        Field("unit", "Shown in", hint="Such as kPa, L/s, rpm or degC"),
        Field("label", "Shown as", hint="If not by its name"),
        Field("accuracy", "Accuracy", hint="Such as 0.25 % of span"),
        Field("agrees_with", "Should agree with", "choice", "Warns if the two differ", choices=others),
    ]


def _scale(signal_unit: str, unit: str) -> list[Field]:
    return [
        Field("signal", "Signal", "ends", "At the two ends of the range", signal_unit),
        Field("range", "Range", "ends", "As set on the instrument", unit),
    ]


def _digital(kind: str, wanted: object, unit: str) -> list[Field]:
    fields = [Field("input", "Input", "choice", choices=_INPUTS.get(kind, {}))]
    if (kind, wanted) == ("hart", "current"):
        return fields + _scale("mA", unit)
    return [*fields, Field("range", "Range", "ends", "Only for an accuracy in % of span", unit)]


def _analog(draft: Draft, name: str, unit: str) -> list[Field]:
    function = str(draft.get("channels", name, "measure", "function") or "volts")
    choose = partial(draft.choose_function, name)
    fields = [
        Field("input", "Input", "whole", "Slot and channel, such as 101"),
        Field("measure.function", "Measures", "choice", choices=_FUNCTIONS, default="volts", write=choose),
    ]
    if function == "thermocouple":
        return [*fields, Field("measure.type", "Type", "choice", choices=plain("BEJKNRST"), default="K")]
    if function == "rtd":
        return [
            *fields,
            Field("measure.wires", "Wires", "choice", choices=plain((2, 4)), default=2),
            Field("measure.resistance", "At 0 °C", "quantity", unit="ohm", default="100 ohm"),
        ]
    fields += _scale(_SIGNAL_UNITS.get(function, ""), unit)
    if function == "frequency":
        return fields
    transmitters = {None: "None"} | plain(draft.instruments("hart"))
    return [
        *fields,
        Field("current_loop", "4-20 mA loop", "tick", "A broken wire is then noticed"),
        Field("transmitter", "HART on this loop", "choice", "Its range is then watched", "", transmitters),
        Field(
            "measure.range",
            "Largest signal",
            "quantity",
            "Sets the meter's range",
            _SIGNAL_UNITS.get(function, ""),
            default="10 V" if function == "volts" else "100 mA",
        ),
    ]
