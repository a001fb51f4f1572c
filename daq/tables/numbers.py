"""Cells to numbers, with decimal commas, grouped thousands, missing values and overloads."""

import re
from collections.abc import Iterable

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.tables.grid import Cells, Packed

OVERLOAD = 9.9e37  # what SCPI instruments send for a reading out of range

_MISSING = {"", "-", "--", "---", "?", ".", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "#n/a", "#nv"}
_MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?"}
_OVERLOADS = {"ovld", "overload", "over", "open", "inf", "infinity"}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-") | dict.fromkeys("\u2009’'", " "))
_EXPONENT = r"(?:e[+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:\d+[.,]?\d*|[.,]\d+){_EXPONENT}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ .,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is one and a bit, or over a thousand
_ORDINARY = b"0123456789+-.eE\0"


def _tidy(text: str) -> str:
    text = text.translate(_DASHES).strip().lower()
    return re.sub(r"^([+-]) +", r"\1", text)


def is_missing(text: str) -> bool:
    return _tidy(text) in _MISSING


def is_number(text: str) -> bool:
    text = _tidy(text).removesuffix("%").rstrip()
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks = set()
    for text in map(_tidy, texts):
        if _EITHER.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            marks |= set(text) & {".", ","}
        elif grouped := _GROUPED.fullmatch(text):
            marks |= set(grouped[2] or {".": ",", ",": ".", " ": ""}[grouped[1]])
    return marks


def parse_numbers(cells: Cells, marks: set[str], *, percent: bool = False) -> Floats:
    """NaN for a missing cell and ±inf for an overload. `marks` are the file's decimal marks."""
    packed = cells.packed()
    values = _all_at_once(packed, marks)
    if values is None:
        distinct, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
        texts = [_tidy(each.decode(errors="replace")) for each in distinct]
        texts = [text.removesuffix("%").rstrip() for text in texts] if percent else texts
        own = decimal_marks(texts)
        groupers = {m[1] for text in texts if (m := _GROUPED.fullmatch(text)) and not _EITHER.fullmatch(text)}
        parsed = np.empty(len(texts))
        for index in np.argsort(first):
            try:
                parsed[index] = _one(texts[index], own, marks, groupers)
            except InputError as error:
                raise InputError(f"{cells.place(first[index])} {error}") from None
        values = parsed[inverse]
    return np.where(np.abs(values) >= OVERLOAD * 0.999, np.copysign(np.inf, values), values)


def _all_at_once(packed: Packed, marks: set[str]) -> Floats | None:
    """The quick way, for a column that has nothing unusual in it."""
    raw = packed.tobytes()
    if marks == {","}:
        if b"." in raw:
            return None
        raw = raw.replace(b",", b".")
    if raw.translate(None, _ORDINARY) or len(marks) > 1:
        return None
    cells = np.frombuffer(raw, packed.dtype)
    filled = cells != b""
    values = np.full(len(cells), np.nan)
    try:
        with np.errstate(over="ignore"):
            values[filled] = cells[filled].astype(np.float64)
    except ValueError:
        return None
    return values


def _one(text: str, own: set[str], marks: set[str], groupers: set[str]) -> float:
    """`own` are the decimal marks that the cell's column shows, and `groupers` its thousands separators."""
    if text in _MISSING:
        return np.nan
    if text.lstrip("+-") in _OVERLOADS:
        return -np.inf if text.startswith("-") else np.inf
    if either := _EITHER.fullmatch(text):
        known = own or marks or {"."}
        if known == {either[1]}:
            return float(text.replace(",", "."))
        if either[1] in groupers and either[1] not in own:
            return float(text.replace(either[1], ""))
        whole, decimal = text.replace(either[1], ""), text.replace(",", ".")
        raise InputError(
            f"could mean {whole} or {decimal}. Save the table with one decimal mark throughout "
            "and no thousands separators, or as .xlsx."
        )
    if _PLAIN.fullmatch(text):
        return float(text.replace(",", "."))
    if grouped := _GROUPED.fullmatch(text):
        return float(text.replace(grouped[1], "").replace(",", "."))
    raise InputError("is not a number. Correct the cell or leave it empty; a unit belongs in the header.")
