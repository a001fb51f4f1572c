"""What a line has to look like. It is matched whole, so another unit, an error code or half a line is
never taken for a reading."""

import re

VALUE, SKIP = "{value}", "{skip}"
_FIELD = r"(?:[+-] *+)?[^ ,;]++"


def _number(decimal: str) -> str:
    """A balance may put blanks between the sign and the digits."""
    mark = re.escape(decimal)
    return rf"(?:[+-] *+)?(?:[0-9]++(?:{mark}[0-9]*+)?+|{mark}[0-9]++)(?:[eE][+-]?[0-9]{{1,3}})?+"


def as_text(line: bytes) -> str:
    """Control characters, such as the STX and ETX around a reading, count as blanks."""
    try:
        text = line.decode("utf-8")
    except UnicodeDecodeError:
        text = line.decode("latin-1")
    return " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", text).split())


class Pattern:
    """Raises ValueError for one that could be read in two ways."""

    def __init__(self, text: str, decimal: str = ".") -> None:
        self.text = " ".join(text.split())
        parts = re.split(r"(\{[^{}]*\})", self.text)
        if unknown := [each for each in parts[1::2] if each not in (VALUE, SKIP)]:
            raise ValueError(
                f"{unknown[0]} is not known. Write {VALUE} for the reading, {SKIP} for a field to skip."
            )
        if "" in parts[2:-1:2]:
            raise ValueError(f"put what stands between two fields between {VALUE} and {SKIP} too.")
        field = _FIELD if decimal == "." else rf"(?:{_number(decimal)}(?![^ ,;])|{_FIELD})"
        meanings = {VALUE: f" *+({_number(decimal)}) *+", SKIP: f" *+(?>{field}) *+"}
        # A blank may be missing, since a long number fills its column; but never between two fields.
        self._form = re.compile(
            "".join(
                meanings.get(part)
                or (r"(?<= )" if part == " " else " *+".join(map(re.escape, part.split(" "))))
                for part in parts
            )
        )

    def fits(self, line: str) -> bool:
        return bool(self._form.fullmatch(line))

    def value(self, line: str) -> float | None:
        match = self._form.fullmatch(line)
        return float(match[1].replace(" ", "").replace(",", ".")) if match else None


def likely_pattern(line: str, decimal: str = ".") -> str:
    """For this line, taking its first number as the reading. Empty if that would not read it."""
    first, *others = re.split(rf"(?<![\w.]){_number(decimal)}", line)
    text = first + "".join((SKIP if index else VALUE) + each for index, each in enumerate(others))
    try:
        return text if others and Pattern(text, decimal).fits(line) else ""
    except ValueError:
        return ""
