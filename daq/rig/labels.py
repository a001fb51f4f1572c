"""What people call a rig's instruments. The names in a rig file are identifiers."""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from daq.rig.model import Rig

Tables = Mapping[str, Mapping[str, Any]]
_ACRONYMS = {"dau", "dp", "dpt", "ppt", "hart", "vsd", "vfd", "plc", "daq", "t7"}


def plain_name(name: str) -> str:
    words = " ".join(word.upper() if word.lower() in _ACRONYMS else word for word in name.split("_"))
    return words[:1].upper() + words[1:]


def _usual(name: str, table: Mapping[str, Any], channels: Tables) -> str:
    kind = str(table.get("type", "")).lower()
    if kind == "34970a":
        return "34970A"
    for own, each in channels.items() if kind == "hart" else ():
        if name in (each.get("transmitter"), each.get("instrument")):
            return f"{each.get('label') or plain_name(own)} transmitter"
    return plain_name(name)


def instrument_labels(instruments: Tables, channels: Tables) -> dict[str, str]:
    """From plain tables, as a draft has. Where two would be called the same, each goes by its own name."""
    usual = {name: _usual(name, table, channels) for name, table in instruments.items()}
    uses = Counter(usual.values())
    return {
        name: str(instruments[name].get("label") or (label if uses[label] == 1 else plain_name(name)))
        for name, label in usual.items()
    }


def instrument_label(rig: Rig, name: str) -> str:
    channels = {own: vars(each) for own, each in rig.channels.items()}
    return instrument_labels(rig.instruments, channels).get(name) or plain_name(name)


def relabelled(rig: Rig, text: str) -> str:
    """A message from an instrument's source, which knows it only by name. Names that are words stay."""
    for name in rig.instruments:
        if name in text and ("_" in name or name in _ACRONYMS):
            label = instrument_label(rig, name).replace("\\", "\\\\")
            text = re.sub(rf"(?<![\w./\\]){re.escape(name)}(?!\w|[./\\]\w)", label, text)
    return text
