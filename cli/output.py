"""Results on the terminal: a readable table, or one JSON object."""

import json
import math
import shutil
import sys
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from daq.model.figures import Figure

_GAP = "   "


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    return str(value) if isinstance(value, Path) else value


def print_json(result: Mapping[str, Any]) -> None:
    """NaN becomes null."""
    typer.echo(json.dumps(_plain(result), allow_nan=False))


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """On a terminal, the widest columns are folded until the table fits. No word or number is split."""
    listed = list(rows)
    columns = list(zip_longest(headers, *listed, fillvalue=""))
    widths = [max(map(len, column)) for column in columns]
    gaps = len(_GAP) * (len(widths) - 1)
    if sys.stdout and sys.stdout.isatty():
        words = [max(map(len, " ".join(column).split()), default=1) for column in columns]
        while sum(widths) + gaps >= shutil.get_terminal_size().columns:
            if not (wide := [at for at, width in enumerate(widths) if width > words[at]]):
                break
            widths[max(wide, key=widths.__getitem__)] -= 1
    lines = [*_lines(headers, widths), "-" * (sum(widths) + gaps)]
    typer.echo("\n".join(lines + [line for row in listed for line in _lines(row, widths)]))


def _lines(row: Sequence[str], widths: list[int]) -> list[str]:
    cells = [
        [cell]
        if len(cell) <= width and "\n" not in cell
        else textwrap.wrap(cell, width, break_on_hyphens=False)
        for cell, width in zip(row, widths, strict=False)
    ]
    return [_GAP.join(map(str.ljust, line, widths)).rstrip() for line in zip_longest(*cells, fillvalue="")]


def print_notes(notes: Iterable[str]) -> None:
    """Remarks go to standard error, so that JSON stands alone on standard output."""
    for note in notes:
        typer.echo(f"Note: {note}", err=True)


def save_plot(figures: "Sequence[Figure]", path: Path | None) -> None:
    if path is not None:
        from desk.reports.drawing import save_figures

        save_figures(figures, path)
