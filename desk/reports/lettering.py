"""Text on a PDF page in any script: a font for each character, joined letters, and right-to-left order."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from fpdf import FPDF
from fpdf.bidi import BidiParagraph

from desk.reports.fonts import Face, Fonts, is_invisible, shipped

BLACK = "#15181c"
LEADING = 1.3
# Latin, Greek and Cyrillic letters and common signs need no shaping, which is slow.
_SIMPLE = re.compile(
    "[\x20-\xac\xae-\u02ff\u0370-\u0482\u2000-\u200a\u2010-\u2027\u2030-\u205e\u2070-\u20bf\u2100-\u27bf]*"
)
_WORD = re.compile(r"[^ ]+ *| +")
_WITH_ITS_UNIT = re.compile(r"[^ ]*\d [^ ]{1,7}(?![^ ]) *|[^ ]+ *| +")


class Style(NamedTuple):
    size: float
    bold: bool = False
    colour: str = BLACK

    @property
    def line(self) -> float:
        return LEADING * self.size


class _Run(NamedTuple):
    text: str
    face: Face
    direction: str  # empty for text that needs no shaping


class Lettering:
    def __init__(self, pdf: FPDF, fonts: Fonts) -> None:
        self.pdf, self.fonts = pdf, fonts
        self._families: dict[Face, str] = {}
        self._widths: dict[tuple[str, bool], float] = {}

    def width(self, text: str, style: Style) -> float:
        if (key := (text, style.bold)) not in self._widths:
            runs = self._runs(text, style.bold)
            self._widths[key] = sum(self._select(run, 10).get_string_width(run.text) for run in runs) / 10
        return self._widths[key] * style.size

    def wrap(self, text: str, style: Style, width: float) -> list[str]:
        """A word that is too long for a line, as in Chinese any may be, is broken between characters."""
        lines = []
        for paragraph in self.fonts.printable(text).split("\n"):
            line, used = "", 0.0
            for piece in self._pieces(paragraph, style, width):
                if line and used + self.width(piece.rstrip(" "), style) > width + 0.01:
                    lines.append(line.rstrip(" "))
                    line, used = "", 0.0
                line, used = line + piece, used + self.width(piece, style)
            lines.append(line.rstrip(" "))
        return lines

    def write(self, line: str, style: Style, left: float, top: float) -> None:
        """One of the lines that `wrap` gave."""
        self.pdf.set_text_color(style.colour)
        for run in self._runs(line, style.bold):
            pdf = self._select(run, style.size)
            pdf.set_xy(left, top)
            pdf.cell(width := pdf.get_string_width(run.text) + 1e-6, style.line, run.text)
            left += width

    def _pieces(self, paragraph: str, style: Style, width: float) -> Iterator[str]:
        def fits(piece: str) -> bool:
            return self.width(piece.rstrip(" "), style) <= width + 0.01

        kept = _WITH_ITS_UNIT.findall(paragraph)
        for word in (word for each in kept for word in ([each] if fits(each) else _WORD.findall(each))):
            if fits(word):
                yield word
                continue
            starts = [at for at, each in enumerate(word) if not (at and unicodedata.category(each)[0] == "M")]
            yield from (word[at:end] for at, end in zip(starts, [*starts[1:], len(word)], strict=True))

    def _runs(self, text: str, bold: bool) -> list[_Run]:
        """From left to right. fpdf2 would put a number inside right-to-left text on the wrong side."""
        usual = shipped(bold)
        if _SIMPLE.fullmatch(text) and all(ord(each) in usual.characters for each in text):
            return [_Run(text, usual, "")] if text else []
        paragraph = BidiParagraph(text, preserve_bn_chars=True)
        shown = {each.character_index: at for at, each in enumerate(paragraph.get_reordered_characters())}
        marked, face = [], usual
        for each in paragraph.get_characters():
            letter = each.character
            clings = is_invisible(letter) or unicodedata.category(letter)[0] == "M"
            if not (clings and ord(letter) in face.characters):
                if is_invisible(letter):
                    continue
                face = self.fonts.face(letter, bold) or usual
            marked.append(((face, each.embedding_level), letter, shown[each.character_index]))
        runs = []
        for (face, level), group in groupby(marked, lambda each: each[0]):
            _, letters, places = zip(*group, strict=True)
            runs.append((min(places), _Run("".join(letters), face, "rtl" if level % 2 else "ltr")))
        return [run for _, run in sorted(runs, key=lambda each: each[0])]

    def _select(self, run: _Run, size: float) -> FPDF:
        if run.face not in self._families:
            self._families[run.face] = f"face{len(self._families)}"
            self.pdf.add_font(self._families[run.face], "", run.face.path)
        self.pdf.set_font(self._families[run.face], "", size)
        self.pdf.set_text_shaping(bool(run.direction), direction=run.direction or None)
        return self.pdf
