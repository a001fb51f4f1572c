"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from daq.tables import Table

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI units.")]
Plot = Annotated[Path | None, typer.Option(metavar="FILE.png", help="Also draw the result in this file.")]
Columns = Annotated[
    list[str] | None,
    typer.Option("--column", metavar='NAME="HEADER [UNIT]"', help="Which column holds a quantity."),
]


def quantity(option: str, text: str, si: str, *, positive: bool = True) -> float:
    """An option's value in SI; a bare number is SI already."""
    from daq.errors import InputError
    from daq.model.units import parse_quantity

    try:
        value = parse_quantity(text, si)
    except InputError as error:
        raise InputError(f"{option}: {error}") from None
    if positive and value <= 0:
        raise InputError(f"{option} must be greater than zero, not {text}.")
    return value


def setting(table: "Table", name: str, text: str | None, si: str, *, positive: bool = True) -> float:
    """A setting from its option, or else from the archive that the table came from."""
    from daq.errors import InputError
    from daq.model.fluids import check_density

    option = "--" + name.replace("_", "-")
    if text is None and name not in table.settings:
        example = {"kg/m^3": "998 kg/m^3", "K": "20 degC", "m": "76.2 mm"}.get(si, f"1 {si}")
        raise InputError(
            f'{table.origin} does not state the {name.replace("_", " ")}. Give it like {option} "{example}".'
        )
    value = table.settings[name] if text is None else quantity(option, text, si, positive=positive)
    if name == "density":
        check_density(value)
    elif (name.endswith(("bore", "diameter")) and value > 3) or (name == "gauge_rise" and abs(value) >= 20):
        raise InputError(f'{option} {text} means {value:g} m. For millimetres, write "{text} mm".')
    return value
