"""Cells to numbers, with decimal commas, grouped thousands, missing values and overloads."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from analysis.arrays import Floats
from daq.errors import InputError
from daq.model import units
from daq.tables.grid import Cells, Indices, Packed

OVERLOAD = 9.9e37  # what SCPI instruments send for a reading out of range

_MISSING = {"", "-", "--", "---", "?", ".", "nan", "-nan", "na", "n/a", "n.a.", "null", "none", "#n/a", "#nv"}
_MISSING |= {"#div/0!", "#value!", "#num!", "#ref!", "#name?"}
_OVERLOADS = {"ovld", "overload", "over", "open", "inf", "infinity", "∞", "burnout", "+++++++", "ol"}
_DASHES = str.maketrans(dict.fromkeys("−–—‐‑‒﹣－", "-") | dict.fromkeys("\u2009’'", " "))
_EXPONENT = r"(?:e[+-]?\d+)?"
_PLAIN = re.compile(rf"[+-]?(?:\d+[.,]?\d*|[.,]\d+){_EXPONENT}", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([ .,])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII)
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")  # 1,234 is one and a bit, or over a thousand
_POWERS = np.array([float(10**power) for power in range(16)])
_BLOCK = 32_768  # cells at a time, to stay in the processor's cache
_IN_A_NUMBER = np.isin(np.arange(256), list(b"0123456789+-.eE\0"))
_USUALLY_MISSING = [b"", b"NaN", b"NAN", b"nan", b"-", b"#N/A"]
_SWAP_MARKS = bytes.maketrans(b".,", b",.")


def _tidy(text: str) -> str:
    text = text.translate(_DASHES).strip().lower()
    text = re.sub(r"[０-９．，＋]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    if negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text):  # as accounts are kept
        return f"-{negative[1] or negative[2]}"
    return re.sub(r"^([+-]) +", r"\1", text)


def split_unit(text: str) -> tuple[str, str | None]:
    """'150 mm' gives ('150', 'mm')."""
    match = re.fullmatch(r"(.*?[\d.,]) ?([^\d\s.,:/eE+-]\S*)", text)
    return (match[1], match[2]) if match and units.is_listed(match[2]) else (text, None)


def is_missing(text: str) -> bool:
    return _tidy(text) in _MISSING


def is_overload(text: str) -> bool:
    text = _tidy(text)
    return text in _OVERLOADS or text.lstrip("+-") in _OVERLOADS


def is_number(text: str) -> bool:
    text = _tidy(split_unit(text)[0])
    return bool(_PLAIN.fullmatch(text) or _GROUPED.fullmatch(text))


def is_either(text: str) -> bool:
    """Whether the cell's one mark could be a decimal mark or a thousands separator."""
    return _EITHER.fullmatch(_tidy(text)) is not None


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells show beyond doubt."""
    marks = set()
    for text in (_tidy(split_unit(each)[0]) for each in texts):
        if _EITHER.fullmatch(text):
            continue
        if _PLAIN.fullmatch(text):
            marks |= set(text) & {".", ","}
        elif grouped := _GROUPED.fullmatch(text):
            marks |= set(grouped[2] or {".": ",", ",": ".", " ": ""}[grouped[1]])
    return marks


def no_reading_code(values: Floats) -> float | None:
    """Such as -9999, if no other value comes near it."""
    lowest = float(np.fmin.reduce(values, initial=0))
    if not re.fullmatch(r"-[679]99+\.(0|9+)", repr(lowest)):
        return None
    others = values[np.isfinite(values) & (values != lowest)]
    return lowest if len(others) and abs(others).max() < -lowest / 3 else None


def parse_numbers(cells: Cells, marks: set[str], unit: str | None) -> Floats:
    """NaN for a missing cell and ±inf for an overload. `marks` are the file's decimal marks."""
    values, odd, packed = _all_ordinary(cells, marks)
    if len(odd) and decimal_marks(_distinct(packed)[0]) - marks:  # the column has a mark of its own
        odd, packed = np.arange(len(cells)), np.concatenate(list(cells.blocks()))
    texts, first, inverse = _distinct(packed)
    texts = [_tidy(_without(unit, text)) for text in texts]
    own = decimal_marks(texts)
    groupers = {match[1] for text in texts if (match := _GROUPED.fullmatch(text)) and not is_either(text)}
    parsed = np.empty(len(texts))
    for index in np.argsort(first):
        try:
            parsed[index] = _one(texts[index], own, marks, groupers)
        except InputError as error:
            raise InputError(f"{cells.place(odd[first[index]])} {error}") from None
    values[odd] = parsed[inverse]
    values[(values >= OVERLOAD * 0.999) | (values <= -OVERLOAD * 0.999)] *= np.inf
    return values


def _all_ordinary(cells: Cells, marks: set[str]) -> tuple[Floats, Indices, Packed]:
    """The values, with the places and text of the cells that need a closer look."""
    values, done = np.empty(len(cells)), 0
    places, texts = [np.empty(0, np.intp)], [np.empty(0, "S1")]
    for block in cells.blocks():
        own = values[done : done + len(block)] = _ordinary(block, marks)
        odd = np.flatnonzero(np.isnan(own))
        odd = odd[~np.isin(block[odd], _USUALLY_MISSING)]
        places.append(odd + done)
        texts.append(block[odd])
        done += len(block)
    return values, np.concatenate(places), np.concatenate(texts)


def _distinct(packed: Packed) -> tuple[list[str], Indices, Indices]:
    distinct, first, inverse = np.unique(packed, return_index=True, return_inverse=True)
    return [each.decode(errors="replace") for each in distinct], first, inverse


def _without(unit: str | None, text: str) -> str:
    """A cell may repeat its column's unit, but not bring another."""
    number, own = split_unit(text)
    return (
        number if own and unit and units.is_listed(unit) and units.lookup(own) == units.lookup(unit) else text
    )


def _ordinary(packed: Packed, marks: set[str]) -> Floats:
    """All at once, the cells that have nothing unusual in them; NaN for the others."""
    if len(marks) > 1:
        return np.full(len(packed), np.nan)
    cells = np.frombuffer(packed.tobytes().translate(_SWAP_MARKS), packed.dtype) if marks == {","} else packed
    values = np.concatenate([_short_decimals(cells[at : at + _BLOCK]) for at in range(0, len(cells), _BLOCK)])
    rest = np.flatnonzero(np.isnan(values))
    letters = cells[rest].view(np.uint8).reshape(len(rest), cells.itemsize)
    rest = rest[_IN_A_NUMBER[letters].all(axis=1) & (letters - np.uint8(ord("0")) < 10).any(axis=1)]
    with contextlib.suppress(ValueError), np.errstate(over="ignore"):
        values[rest] = cells[rest].astype(np.float64)
    return values


def _short_decimals(cells: Packed) -> Floats:
    """Cells such as -12.189, several times faster than numpy converts them; NaN for any other.

    Up to 15 digits and their power of ten are both exact, so the one division rounds as `float` does.
    """
    letters = cells.view(np.uint8).reshape(len(cells), -1).T.copy()
    digits = letters - np.uint8(ord("0"))
    is_digit, is_point, negative = digits < 10, letters == ord("."), letters[0] == ord("-")
    usual = is_digit | is_point | (letters == 0)
    usual[0] |= negative | (letters[0] == ord("+"))
    whole, points, decimals = np.zeros(len(cells)), *np.zeros((2, len(cells)), np.uint8)
    for digit, counts, point in zip(digits * is_digit, is_digit, is_point, strict=True):
        whole *= counts * np.uint8(9) + np.uint8(1)
        whole += digit
        points += point
        decimals += counts * points
    count = is_digit.sum(axis=0, dtype=np.uint8)
    whole /= _POWERS.take(decimals, mode="clip")
    whole[negative] *= -1
    whole[~usual.all(axis=0) | (points > 1) | (count == 0) | (count >= len(_POWERS))] = np.nan
    return whole


def _one(text: str, own: set[str], marks: set[str], groupers: set[str]) -> float:
    """`own` are the decimal marks that the cell's column shows, and `groupers` its thousands separators."""
    if text in _MISSING:
        return np.nan
    if is_overload(text):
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
    raise InputError(
        "is not a number. Correct the cell or leave it empty; a column has one unit, in its header."
    )
