"""A calibration's certificate: one A4 page."""

import textwrap
import warnings
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Page

from calibrations.record import Calibration
from daq.calibration import listing
from daq.errors import InputError
from daq.system.files import drafting
from desk.calibration.figures import fit_figure, residual_figure
from desk.reports.drawing import draw, literal

_A4 = (8.27, 11.69)
_LEFT, _LINE = 0.09, 0.0138  # as shares of the page


def write_certificate(
    path: Path, calibration: Calibration, history: listing.ChannelHistory, unit: str
) -> None:
    if path.suffix.lower() != ".pdf":
        raise InputError(f"{path}: a certificate's name must end in .pdf.")
    if path.exists():
        raise InputError(f"{path} already exists, and is never overwritten. Choose another name.")
    page = Page(figsize=_A4)
    top = _heading(page, calibration)
    for name, words in listing.particulars(calibration, history, unit):
        page.text(_LEFT, top, name, size=8.5, weight="bold", va="top")
        top = _paragraph(page, 0.3, top, words, 70)
    if fit := calibration.fit:
        signal_unit = listing.usual_unit(calibration.signal_unit)
        even = calibration.accuracy and calibration.procedure != "flowmeter"  # whose allowance grows
        allowed = np.full(len(fit.signal), calibration.accuracy) if even else None
        for left, figure in (
            (0.12, fit_figure(fit, signal_unit, unit)),
            (0.61, residual_figure(fit, unit, allowed)),
        ):
            axes = page.add_axes((left, top - 0.185, 0.33, 0.155))
            draw(figure, axes)
            for text in (axes.title, axes.xaxis.label, axes.yaxis.label):
                text.set_fontsize(8)
            axes.tick_params(labelsize=7)
            axes.legend(fontsize=6.5)
        top -= 0.22
    _points(page, top - 0.01, listing.point_rows(calibration, unit))
    page.text(_LEFT, 0.06, f"Signed  {'_' * 40}      Date  {'_' * 20}", size=8.5)
    footer = f"value = slope × signal + intercept; ± is one standard error. slurrydaq {version('slurrydaq')}"
    page.text(_LEFT, 0.035, f"{footer}, printed {datetime.now():%Y-%m-%d}.", size=7, color="0.35")
    # matplotlib warns of each letter that the font lacks.
    with drafting(path) as draft, warnings.catch_warnings(action="ignore", category=UserWarning):
        page.savefig(draft, format="pdf", metadata={"Title": f"Calibration {calibration.id}"})


def _heading(page: Page, calibration: Calibration) -> float:
    title = "Calibration certificate" if calibration.accepted else "Record of a FAILED calibration"
    page.text(_LEFT, 0.955, title, size=17, weight="bold", va="top")
    verdict = (
        "Accepted." if calibration.fit else "Nothing was measured: this is the instrument's own setting."
    )
    verdict = " ".join(calibration.problems[:2]) or verdict
    if calibration.simulated:
        page.text(0.94, 0.95, "SIMULATED RIG", size=11, weight="bold", color="#b3261e", va="top", ha="right")
    return _paragraph(page, _LEFT, 0.922, verdict, 105, 4) - 0.008


def _paragraph(page: Page, left: float, top: float, words: str, width: int, most: int = 2) -> float:
    for line in textwrap.wrap(words, width, max_lines=most, placeholder=" …"):
        page.text(left, top, literal(line), size=8.5, va="top")
        top -= _LINE
    return top


def _points(page: Page, top: float, rows: list[list[str]]) -> None:
    step = min(_LINE, (top - 0.09) / (len(rows) + 1))
    for index, cells in enumerate([listing.POINT_HEADERS, *rows]):
        for right, cell in zip((0.135, 0.31, 0.49, 0.66, 0.77, 0.94), cells, strict=True):
            style = {"size": 8 * step / _LINE, "weight": "normal" if index else "bold"}
            page.text(right, top - index * step, cell, style, ha="right", va="top")
