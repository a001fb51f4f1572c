"""A report as a file."""

import base64
import io
from datetime import date
from importlib.metadata import version
from pathlib import Path

from daq.model.figures import Figure
from daq.system.files import drafting
from desk.reports.document import Progress, Report, require_suffix

SUFFIXES = (".pdf", ".html", ".htm")
SIMULATED = "SIMULATED RIG. These readings come from a computer model, not from a real test."


def save_report(report: Report, path: Path, progress: Progress = lambda share: None) -> None:
    suffix = require_suffix(path, "a report", *SUFFIXES)
    with drafting(path) as draft:
        pictures = {}
        for section in report.sections:
            for figure in section.figures:
                pictures[id(figure)] = _picture(figure, 1.9 if section.strips else 3.3)
                progress(0.95 * len(pictures) / len(report.figures))
        footer = f"Made with slurrydaq {version('slurrydaq')} on {date.today():%d %B %Y}"
        banner = SIMULATED if report.simulated else ""
        if suffix == ".pdf":
            from desk.reports.pdf import write_pdf

            write_pdf(report, pictures, banner, footer, draft)
        else:
            draft.write_text(_html(report, pictures, banner, footer), encoding="utf-8", errors="replace")


def _picture(figure: Figure, height: float) -> bytes:
    """`height` is in inches."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure as Page

    from desk.reports.drawing import draw

    with rc_context({"font.size": 9.5}):
        page, picture = Page(figsize=(4.6, height), layout="constrained"), io.BytesIO()
        draw(figure, page.add_subplot())
        page.savefig(picture, format="png", dpi=200)
    return picture.getvalue()


def _html(report: Report, pictures: dict[int, bytes], banner: str, footer: str) -> str:
    import jinja2

    text = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    return jinja2.Template(text, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        report=report,
        banner=banner,
        footer=footer,
        picture=lambda figure: base64.b64encode(pictures[id(figure)]).decode(),
    )
