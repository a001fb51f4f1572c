"""Options of the commands that take a log or an archive."""

from typing import Annotated

import typer

from cli.options import quantity

OfFluid = Annotated[
    str | None,
    typer.Option("--fluid", metavar="NAME", help="Whose points, if an archive has several fluids."),
]


def fraction_of(option: str, text: str) -> float:
    from daq.errors import InputError

    value = quantity(option, text, "1")
    if value >= 1:
        raise InputError(f"{option} {text} means {100 * value:g} %. Give less than 100 %, such as 1%.")
    return value
