"""A report laid out on A4."""

import html
import io
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib
from reportlab import platypus
from reportlab.lib.colors import HexColor
from reportlab.lib.enums import TA_CENTER, TA_LEFT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import registerFont, stringWidth
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus.flowables import NullDraw

from desk.reports.document import Report, Section, Table

MARGIN = 16 * mm
WIDTH = A4[0] - 2 * MARGIN - 12  # a frame keeps 6 points on either side
PADDING = 2.5
PICTURE = WIDTH / 2 - 3 * mm
TABLE_ROOM = 26 * mm  # for a caption, the headings and a row or two
NEARLY_EMPTY = 0.4  # of a page
SHRUNK = (0.92, 0.84, 0.76)  # of a picture's width; smaller still, and its labels are hard to read
BLUE, GREY = HexColor("#005a8c"), HexColor("#565e68")
PLAIN, BOLD = "DejaVuSans", "DejaVuSans-Bold"  # matplotlib ships them, and they have the Greek letters


class _Laid(NamedTuple):
    data: bytes
    pages: int
    last_filled: float  # the share of the last page


class _End(NullDraw):
    """Takes no room, and notes how much is left."""

    left = 0.0

    def wrap(self, width: float, height: float) -> tuple[float, float]:
        self.left = height
        return 0, 0


def _style(size: float, font: str = PLAIN, **more: Any) -> ParagraphStyle:
    return ParagraphStyle("", fontName=font, fontSize=size, leading=1.3 * size, **more)


def _text(text: str, style: ParagraphStyle) -> platypus.Paragraph:
    return platypus.Paragraph(html.escape(text).replace("\n", "<br/>"), style)


def write_pdf(report: Report, pictures: dict[int, bytes], banner: str, footer: str, path: Path) -> None:
    for font in (PLAIN, BOLD):
        registerFont(TTFont(font, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{font}.ttf"))))
    laid = _laid_out(report, pictures, banner, footer, PICTURE)
    if laid.pages > 1 and laid.last_filled < NEARLY_EMPTY:
        tighter = (_laid_out(report, pictures, banner, footer, share * PICTURE) for share in SHRUNK)
        laid = next((each for each in tighter if each.pages < laid.pages), laid)
    path.write_bytes(laid.data)


def _laid_out(report: Report, pictures: dict[int, bytes], banner: str, footer: str, width: float) -> _Laid:
    """`width` is that of a picture."""
    story = [
        _text(report.title, _style(19, BOLD, textColor=BLUE)),
        _text(report.subtitle, _style(10.5, textColor=GREY, spaceAfter=10)),
    ]
    if banner:
        story.append(
            _text(banner, _style(9, BOLD, backColor=HexColor("#ffe9b3"), borderPadding=5, spaceAfter=6))
        )
    for index, chapter in enumerate(report.chapters):
        story += [platypus.PageBreak()] if index else []
        if chapter.title:
            story.append(_text(chapter.title, _style(14, BOLD, textColor=BLUE, spaceBefore=8)))
        for section in chapter.sections:
            story += _section(section, pictures, width)

    def foot(canvas: Any, document: Any) -> None:
        canvas.setFont(PLAIN, 7.5)
        canvas.setFillColor(GREY)
        canvas.drawString(MARGIN + 6, 10 * mm, footer + (". SIMULATED RIG" if banner else ""))
        canvas.drawRightString(A4[0] - MARGIN - 6, 10 * mm, f"Page {document.page}")

    margins = dict.fromkeys(("leftMargin", "rightMargin", "topMargin", "bottomMargin"), MARGIN)
    file, end = io.BytesIO(), _End()
    pages = platypus.SimpleDocTemplate(
        file, pagesize=A4, title=f"{report.title}: {report.subtitle}", author="", **margins
    )
    pages.build([*story, end], onFirstPage=foot, onLaterPages=foot)
    return _Laid(file.getvalue(), pages.page, 1 - end.left / pages.height)


def _section(section: Section, pictures: dict[int, bytes], width: float) -> list[Any]:
    images = [
        platypus.Image(io.BytesIO(pictures[id(each)]), width, width, kind="proportional")
        for each in section.figures
    ]
    # A title needs room for the beginning of what it names.
    if section.facts or section.statements:
        room = 10 * mm
    else:
        room = images[0].drawHeight + 4 * mm if images else TABLE_ROOM
    parts = [
        platypus.CondPageBreak(12 * mm + room),
        _text(section.title, _style(11.5, BOLD, spaceBefore=12)),
        platypus.HRFlowable(width="100%", thickness=0.5, color=HexColor("#c9ced6"), spaceAfter=4),
    ]
    if section.facts:
        rows = [
            [_text(name, _style(8.5, textColor=GREY)), _text(value, _style(8.5))]
            for name, value in section.facts
        ]
        parts.append(platypus.Table(rows, (0.27 * WIDTH, 0.73 * WIDTH), style=_cells(0, 1), splitInRow=1))
    parts += [_text(statement, _style(8.5, spaceBefore=2)) for statement in section.statements]
    if images:
        rows = [[*images[at : at + 2], ""][:2] for at in range(0, len(images), 2)]
        parts.append(platypus.Table(rows, (WIDTH / 2,) * 2, style=_cells(1.5 * mm, 2 * mm)))
    for table in section.tables:
        caption = _text(table.caption, _style(8, textColor=GREY, spaceBefore=5, spaceAfter=3))
        parts += [platypus.CondPageBreak(TABLE_ROOM), caption, _table(table)]
    return parts


def _cells(beside: float, above: float) -> list[tuple[Any, ...]]:
    sides = {"LEFT": beside, "RIGHT": beside, "TOP": above, "BOTTOM": above}
    return [
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *((f"{side}PADDING", (0, 0), (-1, -1), size) for side, size in sides.items()),
    ]


def _table(table: Table) -> platypus.Table:
    """Every column has room for its longest word, at a smaller size if need be; sentences share the rest."""
    columns = list(zip(table.headers, *table.rows, strict=True))
    words, lines = (
        [
            max((stringWidth(part, PLAIN, 1) for cell in each for part in cell.split(at)), default=0)
            for each in columns
        ]
        for at in (None, "\n")
    )
    words = [min(each, 14) + 0.05 for each in words]
    room = WIDTH - 2 * PADDING * len(columns)
    size = min(7.5, room / sum(words))
    wants = [min(max(line - word, 0), 60) + 0.5 for word, line in zip(words, lines, strict=True)]
    spare = room - size * sum(words)
    widths = [
        size * word + spare * want / sum(wants) + 2 * PADDING for word, want in zip(words, wants, strict=True)
    ]
    styles = [_style(size, alignment=TA_CENTER if numeric else TA_LEFT) for numeric in table.numeric]
    shading = [
        ("BACKGROUND", (0, 0), (-1, 0), HexColor("#dcecf8")),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), (None, HexColor("#f5f6f8"))),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
    ]
    cells = [list(map(_text, row, styles)) for row in (table.headers, *table.rows)]
    return platypus.LongTable(cells, widths, repeatRows=1, style=[*_cells(PADDING, 1.5), *shading])
