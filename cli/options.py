"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE.png", help="Also draw the result in this file.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar='NAME="HEADER [UNIT]"', help="Which column holds a quantity."),
]


def quantity(option: str, text: str, si: str, *, positive: bool = True) -> float:
    """An option's value in SI; a bare number is SI already."""
    from daq.errors import InputError
    from daq.units import parse_quantity

    try:
        value = parse_quantity(text, si)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if positive and value <= 0:
        raise InputError(f"{option} must be greater than zero, not {text}.")
    return value
