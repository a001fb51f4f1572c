"""A rig file's error, put in the words of the form that holds the field at fault."""

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from daq.model.wording import in_sentence
from daq.setup.document import Keys
from gui.setup.field import Field

_NO_FORM = {"alarms": "Alarms, in the rig file"}


class Page(NamedTuple):
    """One form."""

    tab: object
    name: str  # its row in the tab's list, if there is one
    title: str
    keys: Keys
    fields: list[Field]


class Fault(NamedTuple):
    cause: str
    where: str = ""
    page: Page | None = None
    field: Field | None = None

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}" if self.where else self.cause


def _dotted(keys: Keys) -> str:
    return ".".join(map(str, keys))


def _within(key: str, table: str) -> bool:
    return f"{key}.".startswith(f"{table}.")


def _split(problem: str) -> tuple[str, str]:
    """The key and the cause. A table that an instrument checks for itself adds its own key."""
    if control := re.match(r"\[(control|valve)\] (\w+)\W+(.*)", problem):
        return f"{control[1]}.{control[2]}", control[3]
    key, colon, cause = problem.partition(": ")
    if not (colon and re.fullmatch(r"[a-z_]+([.\[].*)?", key)):
        return "", problem
    if inner := re.match(r"(?:input \S+: )?(measure(?:\.\w+)?|profile): (.*)", cause):
        key, cause = f"{key}.{inner[1]}", inner[2]
    return re.sub(r"\[\d+\]", "", key), cause


def _mention(word: str) -> str:
    """A plain word may be only a word, unless it is quoted or comes first."""
    word = re.escape(word)
    return (
        rf"'{word}'|(?<![\w'./\\-]){word}(?![\w'/\\-])"
        if "_" in word or word == "dau"
        else f"'{word}'|^{word}(?= (?:must|can|has|gives|would|and)\\b)"
    )


def in_labels(text: str, labels: Mapping[str, str]) -> str:
    """With what people call each instrument, channel or setting, in place of its name."""
    if not labels:
        return text
    names = "|".join(map(_mention, labels))
    return re.sub(names, lambda found: f"“{labels[found[0].strip(chr(39))]}”", text)


def _own_word(field: Field) -> str:
    return field.key.rpartition(".")[2]


def _first_named(fields: list[Field], cause: str) -> Field | None:
    found = [(mention, each) for each in fields if (mention := re.search(_mention(_own_word(each)), cause))]
    return min(found, key=lambda each: each[0].start())[1] if found else None


def locate(problem: str, pages: Iterable[Page], labels: Mapping[str, str]) -> Fault:
    key, cause = _split(problem)
    owner = None
    for page in pages if key else ():
        places = [(_dotted(field.keys(page.keys)), field) for field in page.fields]
        around = {place: field for place, field in places if _within(key, place)}
        beneath = [field for place, field in places if _within(place, key) and place != key]
        if around or beneath:
            field = _first_named(beneath, cause) or around.get(max(around, key=len, default=""))
            if not key.endswith(".formula"):  # which is written in the channels' names
                own = {_own_word(each): each.label for each in reversed([*beneath, *page.fields])}
                cause = in_labels(cause, {**labels, **own})
                cause = re.sub(
                    r"(?<= )[a-z]+(_[a-z]+)+(?=[ ,]|\.$)", lambda key: key[0].replace("_", " "), cause
                )
            where = f"{page.title}, {in_sentence(field.label)}" if field and field.label else page.title
            return Fault(cause, where, page, field)
        if page.keys and _within(key, _dotted(page.keys)):
            owner = page
    if owner:  # a key that only the file shows
        return Fault(
            cause, f"{owner.title}, '{key.removeprefix(_dotted(owner.keys) + '.')}' in the rig file", owner
        )
    table, _, name = key.partition(".")
    where = name.replace("_", " ").capitalize() if table == "channels" else _NO_FORM.get(table, key)
    return Fault(in_labels(cause, labels), where)
