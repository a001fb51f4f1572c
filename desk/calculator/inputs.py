"""Typed inputs, checked and in SI."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from daq.errors import InputError
from daq.model import units
from daq.model.fluids import check_density
from desk.calculator.sums import Input, Sum


def read_inputs(asked: Sum, typed: Mapping[str, str], *, bare_is_si: bool) -> dict[str, Any]:
    """None for an input that was left out. In the window, a bare number is in the unit shown."""
    values = {}
    for each in asked.inputs:
        name = f"--{each.name.replace('_', '-')}" if bare_is_si else each.label
        try:
            values[each.name] = _value(each, typed.get(each.name, "").strip() or each.default, bare_is_si)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return values


def _value(wanted: Input, text: str | None, bare_is_si: bool) -> Any:
    if text is None:
        raise InputError("this is needed. Give it.")
    if not text:
        return None
    if wanted.kind == "count":
        if not (text.isdecimal() and len(text) < 4 and 1 <= int(text) <= wanted.most):
            raise InputError(f"it has to be a whole number from 1 to {wanted.most:g}, not {text}.")
        return int(text)
    if wanted.kind != "number":
        return Path(text) if wanted.kind == "file" else text
    si = units.si_unit(wanted.unit)
    if wanted.name == "consistency":  # its unit depends on n, but it is often typed as a viscosity
        si, text = "Pa*s", text.removesuffix("^n").removesuffix("ⁿ")
    value = units.parse_quantity(text, si, bare=None if bare_is_si or wanted.unit == "1" else wanted.unit)
    if (wanted.least != "any" and value < 0) or (wanted.least == "above zero" and value < 1e-12):
        raise InputError(
            f"it has to be {'zero or more' if wanted.least == 'zero' else wanted.least}, not {text}."
        )
    if abs(value) > wanted.most:
        raise InputError(f"{text} means {units.show(value, wanted.unit)}, which is too much. Check its unit.")
    if wanted.name == "density":
        check_density(value)
    return value


def one_of(**given: float | None) -> tuple[str, float]:
    stated = [(name, value) for name, value in given.items() if value is not None]
    if len(stated) != 1:
        raise InputError(f"Give exactly one of: {', '.join(name.replace('_', ' ') for name in given)}.")
    return stated[0]
