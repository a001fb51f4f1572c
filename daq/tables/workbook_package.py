"""What calamine does not tell about a zipped workbook: how large it will be, and which cells show %."""

import re
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

from daq.errors import InputError
from daq.tables.limits import MOST_PACKING, MOST_SHEET_CELLS, MOST_UNPACKED_BYTES, require_within

Places = set[tuple[int, int]]  # rows and columns, from 0

_FILLED = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>]*[^/>]?(?<!/)>')
_OPEN_DOCUMENT = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?: [^>]*)?)>")


class Package:
    def __init__(self, package: ZipFile, size: int) -> None:
        unpacked = sum(member.file_size for member in package.infolist())
        require_within(unpacked, MOST_UNPACKED_BYTES, "bytes once unpacked")
        if unpacked > max(MOST_PACKING * size, 10_000_000):
            raise InputError(f"it unpacks to over {MOST_PACKING} times its size, as no real workbook does.")
        self._package, self._sheets = package, dict[str, str]()
        if "xl/workbook.xml" in package.namelist():
            links = {
                each.get("Id"): each.get("Target", "") for each in self._xml("xl/_rels/workbook.xml.rels")
            }
            for sheet in self._xml("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
                target = next(links[value] for name, value in sheet.items() if name.endswith("}id"))
                self._sheets[sheet.get("name", "")] = target[1:] if target[0] == "/" else f"xl/{target}"
        elif "content.xml" in package.namelist():
            self._check_repeats()

    def _xml(self, name: str) -> ElementTree.Element:
        return ElementTree.fromstring(self._package.read(name))

    def _pieces(self, name: str) -> Iterator[bytes]:
        """No tag is split."""
        with self._package.open(name) as file:
            rest = b""
            while more := file.read(4_000_000):
                whole, end, rest = (rest + more).rpartition(b">")
                yield whole + end

    def check_extent(self, sheet: str) -> None:
        """calamine makes room for every cell up to the farthest, and ends the program if there is none."""
        rows = columns = 0
        for piece in self._pieces(self._sheets[sheet]) if sheet in self._sheets else ():
            if cells := _FILLED.findall(piece):
                letters, numbers = zip(*cells, strict=True)
                rows, columns = max(rows, *map(int, set(numbers))), max(columns, *map(_column, set(letters)))
        _require_room(rows * (columns + 1))

    def _check_repeats(self) -> None:
        """OpenDocument writes a row or cell once, with how often it is repeated."""
        row = column = rows = columns = before = 0
        for piece in self._pieces("content.xml"):
            for tag, attributes in _OPEN_DOCUMENT.findall(piece):
                repeats = int(match[1]) if (match := re.search(rb'-repeated="(\d+)"', attributes)) else 1
                if tag == b"table":
                    before, row, rows, columns = before + rows * columns, 0, 0, 0
                elif tag == b"table-row":
                    row, column = row + repeats, 0
                else:
                    column += repeats
                    rows, columns = (row, max(columns, column)) if b"value" in attributes else (rows, columns)
        _require_room(before + rows * columns)

    def percentages(self, sheet: str) -> Places | None:
        """None if this kind of workbook does not say."""
        if sheet not in self._sheets:
            return None
        if "xl/styles.xml" not in self._package.namelist():
            return set()
        styles, formats = self._xml("xl/styles.xml"), {"9", "10"}
        for each in styles.iterfind("{*}numFmts/{*}numFmt"):
            if "%" in re.sub(r'"[^"]*"|\\.', "", each.get("formatCode", "")):
                formats.add(each.get("numFmtId", ""))
        used = styles.iterfind("{*}cellXfs/{*}xf")
        if not (
            shown := "|".join(str(at) for at, each in enumerate(used) if each.get("numFmtId") in formats)
        ):
            return set()
        cell = re.compile(rf'<(?:\w+:)?c(?=[^>]* s="(?:{shown})")[^>]* r="([A-Z]+)(\d+)"'.encode())
        found = (each for piece in self._pieces(self._sheets[sheet]) for each in cell.findall(piece))
        return {(int(number) - 1, _column(letters)) for letters, number in found}


def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _require_room(cells: int) -> None:
    if cells > MOST_SHEET_CELLS:
        raise InputError(
            f"a sheet spans more than {MOST_SHEET_CELLS:,} cells, which is the limit. "
            "Delete any stray cell far from the table, or save the sheet as CSV."
        )
