"""A report laid out on A4."""

import io
import logging
from dataclasses import replace
from functools import partial
from pathlib import Path

from fpdf import FPDF

from desk.reports.blocks import BLUE, GREY, LEFT, PAGE, WIDTH, Blocks
from desk.reports.document import SIMULATED, Progress, Report, Verdict
from desk.reports.drawing import as_svg, printable
from desk.reports.fonts import Fonts
from desk.reports.lab import Lab
from desk.reports.lettering import Lettering, Style
from desk.reports.pagination import Block, paginate

TOP, FOOT = 36.0, 52.0
LOGO = (130.0, 42.0)
SMALL = Style(7, colour=GREY)


def write_pdf(report: Report, lab: Lab, made: str, path: Path, progress: Progress) -> list[str]:
    """Returns a warning if some characters could not be printed."""
    for library in ("fpdf", "fontTools"):  # they remark on every table of a font that they leave out
        logging.getLogger(library).setLevel(logging.ERROR)
    pdf, fonts = FPDF(unit="pt", format=PAGE), Fonts()
    pdf.set_auto_page_break(False)
    pdf.alias_nb_pages("")  # or "{nb}" in a name would become the number of pages
    pdf.c_margin = 0
    text = Lettering(pdf, fonts)

    blocks = Blocks(text, partial(as_svg, fonts=fonts))
    for figure in report.figures:
        printable(figure, fonts)  # so that the warning below covers the plots
    pdf.add_page()  # text cannot be measured without one
    story = [*_letterhead(report, lab, text, blocks), *_body(report, blocks)]
    if warning := fonts.warning():
        story.insert(1, blocks.banner(Verdict(warning, "warning"), 8))
    pages = paginate(story, PAGE[1] - TOP - FOOT)
    for number, page in enumerate(pages, start=1):
        if number > 1:
            pdf.add_page()
        for block, top, height in page:
            block.draw(TOP + top, height)
        _foot(report, lab, made, f"Page {number} of {len(pages)}", text, blocks)
        progress(0.95 * number / len(pages))
    title = ": ".join(filter(None, (report.title, report.subtitle)))
    pdf.set_title(title.encode(errors="replace").decode())
    pdf.set_creator("slurrydaq")
    if report.front:
        pdf.set_keywords(report.front.keywords)
    path.write_bytes(pdf.output())
    return [warning] if warning else []


def _letterhead(report: Report, lab: Lab, text: Lettering, blocks: Blocks) -> list[Block]:
    """The title on the left; the lab's logo, name and address on the right."""
    beside = 0.42 * WIDTH if lab.name or lab.address or lab.logo else 0.0
    left = [
        (report.title, Style(17, True, BLUE)),
        (report.front.identity if report.front else "", Style(9.5)),
    ]
    left.append((report.subtitle, Style(8.5, colour=GREY)))
    right = [(lab.name, Style(9.5, True)), (lab.address, Style(7.5, colour=GREY))]
    sides = [
        [(line, style) for words, style in side if words for line in text.wrap(words, style, width)]
        for side, width in ((left, WIDTH - beside - 10), (right, beside))
    ]
    drops = (0.0, LOGO[1] + 3 if lab.logo else 0.0)

    def draw(top: float, height: float) -> None:
        if lab.logo:
            from PIL import Image

            logo = Image.open(io.BytesIO(lab.logo_png))
            scale = min(LOGO[0] / logo.width, LOGO[1] / logo.height)
            text.pdf.image(
                logo, LEFT + WIDTH - scale * logo.width, top, scale * logo.width, scale * logo.height
            )
        for side, drop in zip(sides, drops, strict=True):
            for line, style in side:
                indent = WIDTH - text.width(line, style) if side is sides[1] else 0
                text.write(line, style, LEFT + indent, top + drop)
                drop += style.line
        blocks.rule(top + height - 4, colour=BLUE)

    tallest = max(
        drop + sum(style.line for _, style in side) for side, drop in zip(sides, drops, strict=True)
    )
    return [
        Block(tallest + 9, draw),
        *([blocks.banner(Verdict(SIMULATED, "warning"), 8.5)] * report.simulated),
    ]


def _body(report: Report, blocks: Blocks) -> list[Block]:
    story = []
    if front := report.front:
        story += [Block(3), *blocks.facts(front.facts, abreast=2)]
        story += [blocks.banner(front.verdict)] if front.verdict else []
        story += [blocks.banner(Verdict("", "warning", front.cautions))] if front.cautions else []
        story += [block for section in front.sections for block in blocks.section(section)]
        # With no plot to take up the page, what follows begins on it.
        full = any(section.figures for section in front.sections)
        story[-1].joined = True
        story.append(replace(blocks.signatures(front.signers), ends_page=full))
    for chapter in report.chapters:
        if chapter.title and chapter.sections:
            title = [Block(14, shrink=4, stretch=10), *blocks.paragraph(chapter.title, Style(14, True, BLUE))]
            story += [replace(each, joined=True) for each in title]
        story += [block for section in chapter.sections for block in blocks.section(section)]
    return story


def _foot(report: Report, lab: Lab, made: str, page: str, text: Lettering, blocks: Blocks) -> None:
    front, top = report.front, PAGE[1] - FOOT + 10
    whose = ["SIMULATED RIG" * report.simulated, front.identity if front else report.title, lab.name]
    rows = [(" · ".join(filter(None, whose)), page), (front.digest_words if front else "", made)]
    blocks.rule(top - 3)
    for at, (left, right) in enumerate(rows):
        taken = text.width(right, SMALL)
        text.write(text.wrap(left, SMALL, WIDTH - taken - 10)[0], SMALL, LEFT, top + at * SMALL.line)
        text.write(right, SMALL, LEFT + WIDTH - taken, top + at * SMALL.line)
