"""One setting of a rig file as a form asks for it, and what typed text means for it."""

import contextlib
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from daq.errors import InputError
from daq.model import units
from daq.setup.document import Keys
from daq.setup.draft import Draft

Kind = Literal["text", "unit", "whole", "number", "numbers", "quantity", "ends", "tick", "choice", "port"]


@dataclass(frozen=True)
class Field:
    key: str  # with a dot for one inside an inline table
    label: str
    kind: Kind = "text"
    hint: str = ""
    unit: str = ""  # given to a number typed with none
    choices: Mapping[Any, str] | None = None  # the words for each value
    default: Any = None  # what applies while the key is left out
    read: Callable[[], Any] | None = None  # where a choice is more than one key
    write: Callable[[Any], None] | None = None
    table: Keys | None = None  # where the key is, if not in the form's own table
    scheme: str = "socket"  # of a port that is typed as HOST:PORT, unless it is a VISA resource

    @property
    def id(self) -> str:
        """Unlike its key, this is never that of another field in the form."""
        return f"input.{self.key}" if self.table else self.key

    def keys(self, own_table: Keys) -> Keys:
        return (*(self.table or own_table), *self.key.split("."))


def plain(values: Iterable[Any]) -> dict[Any, str]:
    """Choices that are shown as they are written."""
    return {value: str(value) for value in values}


def confirmation(draft: Draft, label: str, *table: str) -> list[Field]:
    """A new rig's figures are a template's, until someone says that they are this rig's."""

    def confirm(yes: bool) -> None:
        (draft.unconfirmed.discard if yes else draft.unconfirmed.add)(table)

    tick = Field("confirmed", label, "tick", read=lambda: table not in draft.unconfirmed, write=confirm)
    return [] if draft.path else [tick]


def as_texts(stored: Any, field: Field) -> list[str]:
    if field.kind == "numbers" and isinstance(stored, list):
        return [", ".join(map(str, stored))]
    count = 2 if field.kind == "ends" else 1
    values = stored if isinstance(stored, list) and len(stored) == count else [stored] * count
    return ["" if value is None else str(value) for value in values]


def _number(text: str) -> str | float:
    """Manuals give registers in hexadecimal too, as 0x1002 or 1002h."""
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        return int(text)
    if hexadecimal := re.fullmatch(r"0x([0-9a-f]{1,15})|([0-9a-f]{1,15})h", text, re.I):
        return int(hexadecimal[1] or hexadecimal[2], 16)
    return units.split_quantity(text)[0] if _unit_in(text) == "" else text


def as_value(field: Field, text: str, before: str) -> Any:
    """A bare number keeps the unit that the field showed. Nonsense is kept too, for the check to name."""
    text = text.strip()
    if field.kind in ("whole", "number"):
        return _number(text) if field.kind == "number" or isinstance(_number(text), int) else text
    if field.kind == "numbers":
        return [_number(each) for each in re.findall(r"[^\s,;]+", text)] or ""
    if field.kind in ("quantity", "ends") and text and _unit_in(text) == "":
        unit = _unit_in(before) or field.unit
        return _number(text) if unit == "1" else f"{text} {unit}".strip()
    return units.standard(text) if field.kind == "unit" else text


def _unit_in(text: str) -> str | None:
    with contextlib.suppress(InputError):
        return units.split_quantity(text)[1]
    return None
