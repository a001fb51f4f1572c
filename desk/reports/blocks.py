"""The parts of a report as blocks for an A4 page. Sizes are in points."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from daq.model.figures import Figure
from desk.reports.document import Section, Table, Verdict
from desk.reports.lettering import Lettering, Style
from desk.reports.pagination import Block

PAGE = (595.28, 841.89)
LEFT, WIDTH = 48.0, PAGE[0] - 96
BLUE, GREY, RULE = "#005a8c", "#565e68", "#c9ced6"
BODY, NAME, CAPTION = Style(8.5), Style(8.5, colour=GREY), Style(7.5, colour=GREY)
GROUNDS = {"good": "#d3f0e4", "bad": "#f9d9d6", "warning": "#ffe9b3"}
PADDING = 3.0
SHORT_TABLE = 16  # rows, which are never split
KEPT_TOGETHER = 4  # rows, at either end of a longer one
MOST_STRIPS = 8  # in one picture
WIDEST_GAP = 55.0  # between columns, or the eye loses the row
Picture = Callable[[Sequence[Figure], float, float], bytes]  # as SVG, at a width and a height


class Blocks:
    def __init__(self, lettering: Lettering, picture: Picture) -> None:
        self._text, self._pdf, self._picture = lettering, lettering.pdf, picture

    def section(self, section: Section) -> list[Block]:
        blocks = self.facts(section.facts)
        for statement in section.statements:
            blocks += [Block(2), *self.paragraph(statement, BODY)]
        for block in blocks if section.figures and len(section.statements) <= KEPT_TOGETHER else ():
            block.joined = True  # a few findings stay with their plots
        blocks += (self.strips if section.strips else self.figures)(section.figures)
        for table in section.tables:
            blocks += self.table(table)
        if not (section.title and blocks):
            return [Block(3, stretch=2, joined=True), *blocks] if blocks else []
        title = [replace(each, joined=True) for each in self.paragraph(section.title, Style(11, True))]
        if len(blocks) > 1 and blocks[0].height < 30:
            blocks[0].joined = True
        rule = Block(4, lambda top, _: self.rule(top + 1), joined=True)
        return [Block(11, shrink=4, stretch=10, joined=True), *title, rule, *blocks]

    def paragraph(self, text: str, style: Style) -> list[Block]:
        lines = self._text.wrap(text, style, WIDTH)
        return [
            Block(
                style.line,
                partial(self._columns, [([line], style, LEFT)]),
                joined=at in (1, len(lines) - 1) and at < len(lines),
            )
            for at, line in enumerate(lines, start=1)
        ]

    def facts(self, facts: Sequence[tuple[str, str]], abreast: int = 1) -> list[Block]:
        """Several abreast are read down each column."""
        count, width = -(-len(facts) // abreast), WIDTH / abreast
        indent = min(
            max((self._text.width(self._text.fonts.printable(name), NAME) for name, _ in facts), default=0)
            + 10,
            0.42 * width,
        )
        blocks = []
        for row in range(count):
            cells = []
            for place, (name, value) in enumerate(facts[row::count]):
                left = LEFT + place * width
                cells.append((self._text.wrap(name, NAME, indent - 6), NAME, left))
                cells.append((self._text.wrap(value, BODY, width - indent - 6), BODY, left + indent))
            lines = max(len(each) for each, _, _ in cells)
            for at in range(0, lines, 6):  # so that a long note can go over a page
                part = [(each[at : at + 6], style, left) for each, style, left in cells]
                height = min(lines - at, 6) * BODY.line + 1.5 * (at + 6 >= lines)
                blocks.append(Block(height, partial(self._columns, part)))
        for block in blocks[:-1] if count <= SHORT_TABLE else ():
            block.joined = True
        return blocks

    def banner(self, verdict: Verdict, size: float = 13) -> Block:
        style = Style(size, True)
        head = self._text.wrap(verdict.headline, style, WIDTH - 16) if verdict.headline else []
        lines = [line for each in verdict.reasons for line in self._text.wrap(each, BODY, WIDTH - 16)]

        def draw(top: float, height: float) -> None:
            self._shade(GROUNDS[verdict.level], top + 4, height - 6)
            self._columns([(head, style, LEFT + 8)], top + 8)
            self._columns([(lines, BODY, LEFT + 8)], top + 8 + len(head) * style.line)

        return Block(14 + len(head) * style.line + len(lines) * BODY.line, draw)

    def figures(self, figures: Sequence[Figure]) -> list[Block]:
        """Two abreast. One by itself is twice as wide, so it may grow taller."""
        rows = ([[each] for each in figures[at : at + 2]] for at in range(0, len(figures), 2))
        return [
            Block(175, partial(self._pictures, row), 55, 115 if row[1:] else 290, floats=True) for row in rows
        ]

    def strips(self, figures: Sequence[Figure]) -> list[Block]:
        stacks = (figures[at : at + MOST_STRIPS] for at in range(0, len(figures), MOST_STRIPS))
        return [
            Block(35 + 65 * len(each), partial(self._pictures, [each]), 23 * len(each), 130 * len(each))
            for each in stacks
        ]

    def _pictures(self, row: Sequence[Sequence[Figure]], top: float, height: float) -> None:
        width = WIDTH / len(row)
        self._pdf.set_fill_color(0)  # the letters in a plot take it on
        for place, stack in enumerate(row):
            picture = io.BytesIO(self._picture(stack, width - 4, height - 4))
            self._pdf.image(picture, LEFT + place * width + 2, top + 4, width - 4, height - 4)

    def table(self, table: Table) -> list[Block]:
        printable, numeric = self._text.fonts.printable, table.numeric
        headers, *body = ([printable(cell) for cell in row] for row in (table.headers, *table.aligned))
        size, widths = self._measure(headers, body, numeric)
        row = partial(self._row, widths=widths, numeric=numeric, style=Style(size))
        heading = replace(row(headers, "#dcecf8", heading=True), joined=True)
        rows = [row(cells, "#f3f4f6" if at % 2 else "") for at, cells in enumerate(body)]
        short = len(rows) <= SHORT_TABLE
        for at, block in enumerate(rows, start=1):
            block.heading = heading
            block.joined = at < len(rows) and (short or at < KEPT_TOGETHER or at > len(rows) - KEPT_TOGETHER)
        caption = self.paragraph(table.caption, CAPTION) if table.caption else []
        above = [Block(5, stretch=4), *caption, Block(2)]
        return [*(replace(each, joined=True) for each in above), heading, *rows]

    def signatures(self, signers: Sequence[tuple[str, str]]) -> Block:
        width = WIDTH / len(signers)
        names = [self._text.wrap(name, BODY, width - 14) for _, name in signers]

        def draw(top: float, height: float) -> None:
            line = top + height - CAPTION.line
            for place, ((role, _), name) in enumerate(zip(signers, names, strict=True)):
                left = LEFT + place * width
                self._columns([([role], NAME, left)], top + 8)
                self._columns([(name, BODY, left)], top + 8 + BODY.line)
                self.rule(line, left, width - 14, GREY)
                self._columns([(["Signature and date"], CAPTION, left)], line + 1)

        return Block(52 + max(map(len, names)) * BODY.line, draw, shrink=6, stretch=14)

    def rule(self, top: float, left: float = LEFT, width: float = WIDTH, colour: str = RULE) -> None:
        self._pdf.set_draw_color(colour)
        self._pdf.set_line_width(0.5)
        self._pdf.line(left, top, left + width, top)

    def _measure(
        self, headers: list[str], body: list[list[str]], numeric: list[bool]
    ) -> tuple[float, list[float]]:
        """Each column has room for its longest word, in smaller type if need be. Sentences share the rest."""
        words, lines = [], []
        for (header, *cells), unbroken in zip(zip(headers, *body, strict=True), numeric, strict=True):
            whole = [line for cell in cells for line in cell.split("\n")]
            parts = whole if unbroken else [word for line in whole for word in line.split(" ")]
            words.append(min(self._widest([*re.split("[ \n]", header), *parts]), 16) + 0.05)
            lines.append(self._widest([*header.split("\n"), *whole]) + 0.1)
        room = WIDTH - sum(_indents(numeric)) - PADDING * len(words)
        size = min(7.5, room / sum(words))
        wants = [size * min(max(line - word, 0), 60) for word, line in zip(words, lines, strict=True)]
        spare = room - size * sum(words)
        share = min(spare / (sum(wants) or 1), 1)
        rest = min((spare - share * sum(wants)) / len(words), WIDEST_GAP)
        shares = zip(words, wants, _indents(numeric), strict=True)
        return size, [size * word + share * want + rest + indent + PADDING for word, want, indent in shares]

    def _widest(self, texts: list[str]) -> float:
        return max(self._text.width(each, Style(1)) for each in texts)

    def _row(
        self,
        cells: list[str],
        ground: str,
        widths: list[float],
        numeric: list[bool],
        style: Style,
        heading: bool = False,
    ) -> Block:
        indents = _indents(numeric)
        parts = zip(cells, widths, indents, strict=True)
        wrapped = [self._text.wrap(cell, style, width - indent - PADDING) for cell, width, indent in parts]
        most = max(map(len, wrapped))

        def draw(top: float, height: float) -> None:
            if ground:
                self._shade(ground, top, height)
            left, top = LEFT, top + (height - most * style.line) / 2
            for lines, width, to_right, least in zip(wrapped, widths, numeric, indents, strict=True):
                for at, line in enumerate(lines, start=most - len(lines) if heading else 0):
                    indent = width - PADDING - self._text.width(line, style) if to_right else least
                    self._text.write(line.rstrip(), style, left + indent, top + at * style.line)
                left += width

        return Block(most * style.line + 3, draw, shrink=1.5, stretch=4)

    def _columns(self, columns: list[tuple[list[str], Style, float]], top: float, height: float = 0) -> None:
        for lines, style, left in columns:
            for at, line in enumerate(lines):
                self._text.write(line, style, left, top + at * style.line)

    def _shade(self, colour: str, top: float, height: float) -> None:
        self._pdf.set_fill_color(colour)
        self._pdf.rect(LEFT, top, WIDTH, height, "F")


def _indents(numeric: list[bool]) -> list[float]:
    """Words would run into a number that stands to the right of the column before them."""
    return [
        PADDING + 9 * (before and not own) for before, own in zip([False, *numeric], numeric, strict=False)
    ]
