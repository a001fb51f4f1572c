"""What the form asks about a channel, which depends on where it is read from."""

from collections.abc import Callable
from functools import partial

from daq.model import units
from daq.setup.draft import Draft
from gui.setup.form import Field, plain
from gui.setup.instruments.base import scale_fields
from gui.setup.instruments.registry import FORMS


def _pair(draft: Draft, name: str) -> list[Field]:
    return [Field("pair", "Low, high channel", "ends", "The low one is used while in range")]


def _ratio(draft: Draft, name: str) -> list[Field]:
    return [
        Field("ratio", "Output, supply", "ends", "Two channels in volts"),
        *scale_fields(draft, name, "mV/V"),
    ]


def _formula(draft: Draft, name: str) -> list[Field]:
    return [Field("formula", "Formula", hint="Of other channels, such as pressure * flow")]


# Channels that are worked out from others, by the key that makes them so.
WORKED_OUT: dict[str, Callable[[Draft, str], list[Field]]] = {
    "pair": _pair,
    "ratio": _ratio,
    "formula": _formula,
}


def source_words(draft: Draft, name: str) -> str:
    table = draft.get("channels", name)
    for key, word in (("pair", " or "), ("ratio", " over ")):
        if isinstance(table.get(key), list):
            return word.join(map(str, table[key]))
    return str(table.get("formula") or f"{table.get('instrument', '')} {table.get('input', '')}")


def channel_fields(draft: Draft, name: str) -> list[Field]:
    table = draft.get("channels", name)
    others = {None: "None"} | plain(each for each in draft.tables("channels") if each != name)
    if key := next((key for key in WORKED_OUT if key in table), None):
        source = WORKED_OUT[key](draft, name)
    else:
        instruments, choose = plain(draft.tables("instruments")), partial(draft.choose_source, name)
        source = [Field("instrument", "Instrument", "choice", choices=instruments, write=choose)]
        if form := FORMS.get(draft.type_of(table.get("instrument"))):
            source += form.channel_fields(draft, name)
    if draft.unit_of(name) in units.choices("Pa") and key in (None, "ratio"):
        source.append(Field("water_leg", "Water leg", "quantity", "In its tapping line", "m", default="0 m"))
    return [
        *source,
        Field("unit", "Shown in", hint="Such as kPa, L/s, rpm or degC"),
        Field("label", "Shown as", hint="If not by its name"),
        Field("accuracy", "Accuracy", hint="Such as 0.25 % of span"),
        Field("agrees_with", "Should agree with", "choice", "Warns if the two differ", choices=others),
    ]
