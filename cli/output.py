"""Results on the terminal: a readable table, or one JSON object."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from daq.figures import Figure


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Path):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(result: Mapping[str, Any]) -> None:
    """NaN becomes null."""
    typer.echo(json.dumps(_plain(result), allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    console = Console()
    console.width = console.width if console.is_terminal else 200
    console.print(table)


def print_notes(notes: Iterable[str]) -> None:
    """Remarks go to standard error, so that JSON stands alone on standard output."""
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def save_plot(figures: "Sequence[Figure]", path: Path | None) -> None:
    if path is not None:
        from daq.drawing import save_figures

        save_figures(figures, path)
