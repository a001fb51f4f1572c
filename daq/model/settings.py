"""TOML files that people edit: quantities with units, and errors that name the file, key and cure."""

import codecs
import contextlib
import difflib
import math
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from daq.errors import InputError
from daq.model import units
from daq.model.code_pages import is_western, likeliest_page

LARGEST_FILE = 1_000_000
_BOUNDS = {"gt": "greater than", "ge": "at least", "lt": "less than", "le": "at most"}


class Settings(BaseModel):
    """One table of a settings file. An unknown key is an error, as it is usually a typing mistake."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in given if isinstance(given, dict) else ():
            if key not in known:
                raise ValueError(f"'{key}' is not a setting here. {suggestion(key, known)}")
        return given


def suggestion(given: str, known: list[str]) -> str:
    close = difflib.get_close_matches(given, known, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(known)}."


def quantity(given: object, si: str, *, difference: bool = False) -> float:
    """A setting in SI. The unit must be written, since a forgotten 'mm' gives a plausible wrong number."""
    if isinstance(given, str) and units.split_quantity(given)[1]:
        return units.parse_quantity(given, si, difference=difference)
    if si == "1" and isinstance(given, int | float) and not isinstance(given, bool) and math.isfinite(given):
        return float(given)
    usual = "%" if si == "1" else " or ".join(units.choices(si)[:3])
    raise ValueError(f"{given!r} needs a unit ({usual}), with quotes around both number and unit.")


def in_units(si: str) -> BeforeValidator:
    return BeforeValidator(lambda given: quantity(given, si))


Seconds = Annotated[float, in_units("s")]
Metres = Annotated[float, in_units("m")]
Pascals = Annotated[float, in_units("Pa")]
Volts = Annotated[float, in_units("V")]
Amperes = Annotated[float, in_units("A")]
Hertz = Annotated[float, in_units("Hz")]
Ohms = Annotated[float, in_units("ohm")]
Speed = Annotated[float, in_units("rev/s")]
Flow = Annotated[float, in_units("m^3/s")]
Density = Annotated[float, in_units("kg/m^3")]
Fraction = Annotated[float, in_units("1")]

S = TypeVar("S", bound=BaseModel)


def read_text(path: Path) -> str:
    """A settings file's text, in any of the encodings that Notepad saves."""
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_FILE + 1)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and folder.") from None
    if len(data) > LARGEST_FILE:
        raise InputError(f"{path} is larger than 1 MB, so it is not a settings file.")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        if wide or b"\0" in data:
            raise InputError(f"{path} is not a text file. Save it again as UTF-8.") from None
        if not is_western(data):
            line, page = data.count(b"\n", 0, error.start) + 1, likeliest_page(data)
            raise InputError(
                f"{path} is saved in a code page{page and f', perhaps {page}'}, and does not say which, "
                f"so the text from line {line} on could be garbled. In Notepad, save it as UTF-8."
            ) from None
        text = data.decode("cp1252")
    # Pasted text brings no-break spaces, which look like any other but are not valid TOML.
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\N{NO-BREAK SPACE}", " ")


def require_version(version: object, known: int, origin: object) -> None:
    if version != known:
        cure = "Update slurrydaq" if isinstance(version, int) else f"Write {known}, with no quotes"
        raise InputError(f"{origin}: format_version: {version!r} is not known here. {cure}.")


def parse_toml(text: str, origin: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(
            f'{origin}: {error}. Text and quantities go in straight quotes, as in bore = "101.6 mm"; '
            "a Windows path goes in single quotes."
        ) from None


def validate(model: type[S], table: object, origin: str, within: str = "") -> S:
    """`table` as a `model`. `origin` names the file and `within` the table, for the error message."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        causes = (_explain(each, table, origin, within) for each in error.errors()[:5])
        raise InputError("\n".join(causes)) from None


def _beyond_bound(error: Mapping[str, Any], written: Any) -> str:
    """The bound is in SI, and is given in the unit that the setting was written in."""
    ((sign, bound),) = error["ctx"].items()
    for key in error["loc"]:
        with contextlib.suppress(LookupError, TypeError):  # or it names a member of a union
            written = written[key]
    limit = str(bound)
    with contextlib.suppress(InputError):
        if isinstance(written, str) and (unit := units.split_quantity(written)[1]):
            limit = f"{units.from_si(bound, unit):.10g} {unit}"
    return f"it should be {_BOUNDS[sign]} {limit}, not {written!s:.60}."


def _explain(error: Mapping[str, Any], table: object, origin: str, within: str) -> str:
    parts = [f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in error["loc"]]
    key = (within + "".join(parts)).lstrip(".")
    if error["type"] == "missing":
        cause = "this setting is missing. Add it."
    elif error["type"] == "value_error":
        cause = str(error["ctx"]["error"])
    elif error["type"].startswith(("greater_than", "less_than")):
        cause = _beyond_bound(error, table)
    else:
        rule = error["msg"].replace("Input should", "it should").partition(", unable to parse")[0]
        cause = f"{rule}, not {error['input']!r:.60}."
    return f"{origin}: {key}: {cause}" if key else f"{origin}: {cause}"
