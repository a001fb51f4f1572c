"""What the form asks about a channel, which depends on where it is read from."""

from collections.abc import Callable
from functools import partial
from typing import Any

from daq.setup.draft import FORMULA, Draft
from daq.setup.naming import in_names
from gui.setup.field import Field
from gui.setup.instruments.base import scale_fields
from gui.setup.instruments.registry import FORMS


def _two(draft: Draft, name: str, key: str, labels: tuple[str, str], hint: str) -> list[Field]:
    """A list of two other channels."""

    def both() -> list[Any]:
        return [*draft.listed("channels", name, key), None, None][:2]

    def read(place: int) -> Any:
        return both()[place]

    def write(place: int, chosen: str) -> None:
        draft.put(
            ("channels", name, key), [chosen if at == place else each or "" for at, each in enumerate(both())]
        )

    return [
        Field(
            each,
            label,
            "choice",
            words,
            "",
            _others(draft, name),
            None,
            partial(read, at),
            partial(write, at),
        )
        for at, (each, label, words) in enumerate(
            zip((key, f"{key}.second"), labels, (hint, ""), strict=True)
        )
    ]


def _others(draft: Draft, name: str) -> dict[str, str]:
    return {each: label for each, label in draft.labels("channels").items() if each != name}


def _pair(draft: Draft, name: str) -> list[Field]:
    return _two(draft, name, "pair", ("Low range", "High range"), "Used while it is in range")


def _ratio(draft: Draft, name: str) -> list[Field]:
    channels = _two(draft, name, "ratio", ("Output", "Supply"), "Both are in volts")
    return channels + scale_fields(draft, name, "mV/V")


def _formula(draft: Draft, name: str) -> list[Field]:
    others = _others(draft, name)

    def write(typed: str | None) -> None:
        draft.put(("channels", name, "formula"), in_names(typed or "", others))

    hint = f"Such as pressure * flow, with no conversion factors. It may use: {', '.join(list(others)[:30])}"
    return [_source(draft, name), Field("formula", "Formula", hint=hint, write=write)]


# Channels that are worked out from others, by the key that makes them so.
WORKED_OUT: dict[str, Callable[[Draft, str], list[Field]]] = {
    "pair": _pair,
    "ratio": _ratio,
    "formula": _formula,
}


def _source(draft: Draft, name: str) -> Field:
    def read() -> Any:
        return (
            FORMULA if "formula" in draft.get("channels", name) else draft.get("channels", name, "instrument")
        )

    choices = draft.labels("instruments") | {FORMULA: "A formula"}
    return Field(
        "instrument",
        "Comes from",
        "choice",
        choices=choices,
        read=read,
        write=partial(draft.choose_source, name),
    )


def _steady(draft: Draft, name: str) -> Field:
    hint, write = "Before a point is taken. Untick it for a counter", partial(draft.watch, name)
    return Field("watch", "Must be steady", "tick", hint, read=lambda: name in draft.watched(), write=write)


def source_words(draft: Draft, name: str) -> str:
    table = draft.get("channels", name)
    for key, word in (("pair", " or "), ("ratio", " over ")):
        if isinstance(table.get(key), list):
            return word.join(draft.labels("channels", map(str, table[key])).values())
    if "formula" in table:
        return "A formula"
    (instrument,) = draft.labels("instruments", [str(table.get("instrument", ""))]).values()
    return (
        f"{instrument}, {table['input']}"
        if str(table.get("input")).removeprefix("AIN").isdigit()
        else instrument
    )


def channel_fields(draft: Draft, name: str) -> list[Field]:
    table = draft.get("channels", name)
    if key := next((key for key in WORKED_OUT if key in table), None):
        source = WORKED_OUT[key](draft, name)
    else:
        form = FORMS.get(draft.type_of(table.get("instrument")))
        source = [_source(draft, name), *(form.channel_fields(draft, name) if form else [])]
    if draft.si_of("channels", name) == "Pa" and key in (None, "ratio"):
        source.append(Field("water_leg", "Water leg", "quantity", "In its tapping line", "m", default="0 m"))
    accuracy = [] if key == "formula" else [Field("accuracy", "Accuracy", hint="Such as 0.25 % of span")]
    others = {None: "None"} | _others(draft, name)
    return [
        *source,
        Field("unit", "Display unit", "unit", "Such as kPa, L/s, rpm or degC"),
        Field("label", "Display name", default=draft.labels("channels", [name])[name]),
        *accuracy,
        Field("agrees_with", "Should agree with", "choice", "Warns if the two differ", choices=others),
        Field("pulsating", "Pulsates", "tick", "It is then averaged over whole cycles"),
        *([_steady(draft, name)] if draft.get("rig", "kind") == "general" else []),
    ]
