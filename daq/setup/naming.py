"""What people type, as the names that a rig file holds."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping

from daq.errors import InputError
from daq.model.formula import FUNCTIONS

LONGEST_NAME = 60


def name_for(label: str, fallback: str) -> str:
    """'Bearing temp' gives bearing_temp. One that gives no name of its own begins with `fallback`."""
    if not label:
        raise InputError("Type a name for it first.")
    if len(label) > LONGEST_NAME:
        raise InputError(f"Give it a name of at most {LONGEST_NAME} letters.")
    plain = unicodedata.normalize("NFKD", label).encode("ascii", "ignore").decode()
    name = "_".join(re.findall(r"[a-z0-9]+", plain.lower()))
    return (name if name[:1].isalpha() else f"{fallback}_{name}".rstrip("_"))[:LONGEST_NAME]


def in_names(formula: str, labels: Mapping[str, str]) -> str:
    """'Bearing temp - 5 [K]' gives 'bearing_temp - 5 [K]'. A label that could mean anything else stays."""
    uses = Counter([*(label.lower() for label in labels.values()), *FUNCTIONS, "pi"])
    names = {
        label.lower(): name
        for name, label in labels.items()
        if label[:1].isalpha() and uses[label.lower()] == 1
    }
    if not names:
        return formula
    any_label = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))

    def name_of(found: re.Match[str]) -> str:
        return found[0] if found[0] in labels else names.get(found[0].lower(), found[0])

    return re.sub(rf"\[.*?\]|(?<!\w)(?:{any_label})(?!\w)", name_of, formula, flags=re.I)
