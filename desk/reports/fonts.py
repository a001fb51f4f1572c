"""Which of the computer's fonts has each character. DejaVu Sans always comes with matplotlib."""

import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import matplotlib
from fontTools.ttLib import TTFont

_SHIPPED = Path(matplotlib.get_data_path(), "fonts", "ttf")
# Plain sans-serif faces of Windows, Linux and macOS. Any other font is tried after these.
_PREFERRED = (
    "msyh.", "msjh.", "yugothr.", "meiryo.", "malgun.", "segoeui.", "nirmala.", "leelawui.", "ebrima.",
    "arial.", "notosanscjk-regular.", "notosans", "wqy", "droidsans", "pingfang", "arial unicode", "simsun",
)  # fmt: skip
_STYLED = ("bold", "italic", "oblique", "light", "thin", "black", "mono", "serif")
_NO_EMBEDDING = 0x0002 | 0x0100 | 0x0200  # licence bits: restricted, no subsetting, bitmaps only


class Face(NamedTuple):
    path: Path
    characters: frozenset[int]


@cache
def shipped(bold: bool = False) -> Face:
    path = _SHIPPED / ("DejaVuSans-Bold.ttf" if bold else "DejaVuSans.ttf")
    return Face(path, _characters(path))


def installed() -> list[Path]:
    from matplotlib.font_manager import findSystemFonts

    return [Path(each) for each in findSystemFonts()]


class Fonts:
    """The faces that one document needs. Others are looked for only when a character calls for it."""

    def __init__(self) -> None:
        self.extra: list[Face] = []
        self.missing: set[str] = set()
        self._unread = _candidates()
        self._read: list[Face] = []

    def printable(self, text: str) -> str:
        """A character that no font has is spelt as its code, like [U+4E2D], and noted in `missing`."""
        if text.isascii() and text.isprintable():
            return text
        text = "".join(" " if _is_control(each) else each for each in unicodedata.normalize("NFC", text))
        self._find({each for each in text if not self.face(each) and not is_invisible(each)} - self.missing)
        return "".join(f"[U+{ord(each):04X}]" if each in self.missing else each for each in text)

    def face(self, character: str, bold: bool = False) -> Face | None:
        faces = (shipped(bold), shipped(), *self.extra)
        return next((each for each in faces if ord(character) in each.characters), None)

    def warning(self) -> str:
        if not self.missing:
            return ""
        codes = [f"U+{ord(each):04X}" for each in sorted(self.missing)]
        return (
            f"No font on this computer has {', '.join(codes[:6])}{' and more' * (len(codes) > 6)}, so such "
            "characters are printed as their codes. Install a font for that script and make the report again."
        )

    def _find(self, wanted: set[str]) -> None:
        """One face for all of them if there is one, so that a name is not a patchwork."""
        codes = set(map(ord, wanted))
        while codes:
            while not any(codes <= each.characters for each in self._read) and (
                face := next(self._unread, None)
            ):
                self._read.append(face)
            best = max(self._read, key=lambda each: len(codes & each.characters), default=None)
            if best is None or not codes & best.characters:
                self.missing |= set(map(chr, codes))
                return
            self.extra.append(best)
            codes -= best.characters


def is_invisible(character: str) -> bool:
    """Joiners, direction marks and variation selectors steer other characters, and need no glyph."""
    return character == "\n" or unicodedata.category(character) == "Cf" or "\ufe00" <= character <= "\ufe0f"


def _is_control(character: str) -> bool:
    return character != "\n" and unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp")


def _candidates() -> Iterator[Face]:
    def rank(path: Path) -> tuple[bool, int, str]:
        name = path.name.lower()
        place = next((at for at, start in enumerate(_PREFERRED) if name.startswith(start)), len(_PREFERRED))
        return any(each in name for each in _STYLED), place, name

    for path in sorted(installed(), key=rank):
        if "lastresort" not in path.name.lower():  # it has a box for everything
            yield Face(path, _characters(path))


def _characters(path: Path) -> frozenset[int]:
    """Empty for a font that a PDF cannot carry."""
    try:
        with path.open("rb") as file:
            font = TTFont(file, fontNumber=0, lazy=True)
            outlined = ("glyf" in font or "CFF " in font) and not any(
                t in font for t in ("COLR", "CBDT", "sbix")
            )
            usable = outlined and not font["OS/2"].fsType & _NO_EMBEDDING
            return frozenset(font.getBestCmap() or ()) if usable else frozenset()
    except Exception:  # fontTools raises many kinds, and a damaged font is no reason to stop
        return frozenset()
