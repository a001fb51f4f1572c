"""A report as a file."""

import base64
from datetime import date
from importlib.metadata import version
from pathlib import Path

from daq.model.figures import Figure
from daq.system.files import drafting
from desk.reports.document import SIMULATED, Progress, Report, require_suffix
from desk.reports.lab import Lab, load_lab

SUFFIXES = (".pdf", ".html", ".htm")


def save_report(report: Report, path: Path, progress: Progress = lambda share: None) -> list[str]:
    """Returns warnings for whoever asked for it."""
    suffix, lab = require_suffix(path, "a report", *SUFFIXES), load_lab()
    made = f"Made with slurrydaq {version('slurrydaq')} on {date.today():%d %B %Y}"
    with drafting(path) as draft:
        if suffix == ".pdf":
            from desk.reports.pdf import write_pdf

            return write_pdf(report, lab, made, draft, progress)
        return _write_html(report, lab, made, draft, progress)


def _write_html(report: Report, lab: Lab, made: str, path: Path, progress: Progress) -> list[str]:
    """The browser sets the text, but that in the plots is drawn here."""
    import jinja2

    from desk.reports.drawing import as_svg
    from desk.reports.fonts import Fonts

    fonts, drawn = Fonts(), iter(range(1, len(report.figures) + 1))

    def picture(figures: list[Figure], strips: bool) -> str:
        progress(0.95 * next(drawn) / len(report.figures))
        size = (520, 25 + 70 * len(figures)) if strips else (260, 185)
        return base64.b64encode(as_svg(figures, *size, fonts)).decode()

    text = Path(__file__).with_name("report.html").read_text(encoding="utf-8")
    page = jinja2.Template(text, autoescape=True, trim_blocks=True, lstrip_blocks=True).render(
        report=report, front=report.front, lab=lab, simulated=SIMULATED, made=made, picture=picture
    )
    path.write_text(page, encoding="utf-8", errors="replace")
    return [warning] if (warning := fonts.warning()) else []
