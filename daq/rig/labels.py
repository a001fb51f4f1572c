"""What people call a rig's instruments. The names in a rig file are identifiers."""

import re

from daq.rig.model import Rig

_ACRONYMS = {"dau", "dp", "dpt", "ppt", "hart", "vsd", "vfd", "plc", "daq", "t7"}


def plain_name(name: str) -> str:
    words = " ".join(word.upper() if word.lower() in _ACRONYMS else word for word in name.split("_"))
    return words[:1].upper() + words[1:]


def _usual(rig: Rig, name: str) -> str:
    kind = str(rig.instruments[name].get("type", "")).lower()
    if kind == "34970a":
        return "34970A"
    served = [
        (own, each) for own, each in rig.channels.items() if name in (each.transmitter, each.instrument)
    ]
    if kind == "hart" and served:
        own, channel = served[0]
        return f"{channel.label or plain_name(own)} transmitter"
    return plain_name(name)


def instrument_label(rig: Rig, name: str) -> str:
    """Where two would be called the same, each goes by its own name."""
    if name not in rig.instruments:
        return plain_name(name)
    label = _usual(rig, name)
    shared = any(_usual(rig, other) == label for other in rig.instruments if other != name)
    return plain_name(name) if shared else label


def relabelled(rig: Rig, text: str) -> str:
    """A message from an instrument's source, which knows it only by name. Names that are words stay."""
    for name in rig.instruments:
        if name in text and ("_" in name or name in _ACRONYMS):
            label = instrument_label(rig, name).replace("\\", "\\\\")
            text = re.sub(rf"(?<![\w./\\]){re.escape(name)}(?!\w|[./\\]\w)", label, text)
    return text
