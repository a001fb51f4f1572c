"""Figures drawn with matplotlib, for image files and reports."""

import io
import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Page
from matplotlib.ticker import LogFormatter

from daq.errors import InputError
from daq.model import units
from daq.model.figures import COLOURS, Axis, Figure, Series
from desk.reports.fonts import Fonts

MARKERS = "os^Dvp<h"
_STRIP_LABEL = 9  # characters, which is about the height of the lowest strip


def axis_title(axis: Axis) -> str:
    return f"{axis.label} [{units.symbol(axis.unit)}]" if units.symbol(axis.unit) else axis.label


def literal(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return text.replace("$", r"\$")


class _PlainNumbers(LogFormatter):
    """Labels the ticks that matplotlib would, as 60 and 400 in place of powers of ten."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return f"{x:g}" if super().__call__(x, pos) else ""


def draw(figure: Figure, axes: Axes) -> None:
    for series in figure.series:
        _draw_series(series, figure, axes)
    axes.set_title(literal(figure.title), fontsize="medium")
    axes.set(xlabel=literal(axis_title(figure.x)), ylabel=literal(axis_title(figure.y)))
    axes.set(xscale="log" if figure.x.log else "linear", yscale="log" if figure.y.log else "linear")
    for axis, drawn in ((figure.x, axes.xaxis), (figure.y, axes.yaxis)):
        shown = [(units.from_si(value, axis.unit),) * 2 for value in axis.shows]
        axes.update_datalim(shown, updatex=drawn is axes.xaxis, updatey=drawn is axes.yaxis)
        if axis.log:
            drawn.set_major_formatter(_PlainNumbers())
            drawn.set_minor_formatter(_PlainNumbers())
            drawn.grid(which="minor", alpha=0.15)
    axes.autoscale_view()
    axes.grid(alpha=0.3)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize="small")


def _draw_series(series: Series, figure: Figure, axes: Axes) -> None:
    x, y = units.from_si(series.x, figure.x.unit), units.from_si(series.y, figure.y.unit)
    x_error, y_error = (
        None if error is None else units.from_si(error, axis.unit, difference=True)
        for error, axis in ((series.x_error, figure.x), (series.y_error, figure.y))
    )
    colour, label = COLOURS[series.group % len(COLOURS)], literal(series.label)
    if series.style == "band" and y_error is not None:
        axes.fill_between(x, y - y_error, y + y_error, color=colour, alpha=0.15, linewidth=0, label=label)
    elif series.style in ("line", "dashed"):
        axes.plot(x, y, "-" if series.style == "line" else "--", color=colour, linewidth=1.3, label=label)
    else:
        marker = {"crosses": "x", "star": "*"}.get(series.style, MARKERS[series.group % len(MARKERS)])
        axes.errorbar(
            x, y, y_error, x_error, fmt=marker, color=colour, label=label, elinewidth=0.8,
            markersize=13 if series.style == "star" else 4.5,
            markerfacecolor="none" if series.style == "hollow" else colour,
        )  # fmt: skip


def save_figures(figures: Sequence[Figure], path: Path) -> None:
    if path.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"{path}: a plot's name must end in .png, .svg or .pdf.")
    columns = 1 if len(figures) < 2 else 2
    rows = max(1, math.ceil(len(figures) / columns))
    fonts = Fonts()
    figures = [printable(figure, fonts) for figure in figures]
    with rc_context({"font.family": _families(fonts)}):
        page = Page(figsize=(6.4 * columns, 4.4 * rows), layout="constrained")
        for index, figure in enumerate(figures, start=1):
            draw(figure, page.add_subplot(rows, columns, index))
        page.savefig(path, dpi=120)


def as_svg(figures: Sequence[Figure], width: float, height: float, fonts: Fonts) -> bytes:
    """One above the other, with one x axis. Sizes are in points. Letters become outlines."""
    figures, picture = [printable(each, fonts) for each in figures], io.BytesIO()
    small: dict[Any, Any] = {
        "font.size": 7.5,
        "axes.linewidth": 0.6,
        "axes.formatter.useoffset": False,
        "legend.labelspacing": 0.25,
    }
    with rc_context({"font.family": _families(fonts), "svg.fonttype": "path", **small}):
        page = Page(figsize=(width / 72, height / 72), layout="constrained")
        stack = page.subplots(len(figures), sharex=True, squeeze=False)[:, 0]
        for figure, axes in zip(figures, stack, strict=True):
            draw(replace(figure, title="") if figure.title == figure.y.label else figure, axes)
            if len(figures) > 1:
                axes.set_ylabel(textwrap.fill(axes.get_ylabel(), _STRIP_LABEL, break_long_words=False))
                axes.label_outer()
        page.align_ylabels()
        page.savefig(picture, format="svg", metadata={"Date": None})
    return re.sub(rb"(?s)<!DOCTYPE.*?>|<metadata>.*?</metadata>|<!--.*?-->", b"", picture.getvalue())


def printable(figure: Figure, fonts: Fonts) -> Figure:
    x, y = (replace(axis, label=fonts.printable(axis.label)) for axis in (figure.x, figure.y))
    series = [replace(each, label=fonts.printable(each.label)) for each in figure.series]
    return replace(figure, title=fonts.printable(figure.title), x=x, y=y, series=series)


def _families(fonts: Fonts) -> list[str]:
    """matplotlib's own list of fonts is as old as its first run, so each is made known to it."""
    names = ["DejaVu Sans"]
    for face in fonts.extra:
        names.append(name := f"fallback {face.path}")
        if all(each.name != name for each in font_manager.fontManager.ttflist):
            font_manager.fontManager.ttflist.append(
                font_manager.FontEntry(fname=str(face.path), name=name, size="scalable")
            )
    return names
