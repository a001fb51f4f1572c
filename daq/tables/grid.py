"""A file's cells, kept as offsets into pieces of its text, so that a million rows need no million strings.

The pieces of a large file wait in a temporary file, and only one at a time is in memory.
"""

import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from daq.tables.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, require_within

Indices = NDArray[np.integer]
Packed = NDArray[np.bytes_]

LONGEST_VALUE = 64  # bytes; a longer cell is neither a number nor a date
IN_MEMORY = 130_000_000  # bytes of text; the rest go to the temporary file
_CELL_END, _ROW_END = "\x1f", "\x1e"
_ROWS_AT_ONCE = 5_000


class Piece(NamedTuple):
    """Whole rows of UTF-8 text in which no cell holds a separator."""

    letters: NDArray[np.uint8]
    breaks: Indices  # -1, then where each cell ends
    firsts: Indices  # each row's first cell, then the number of cells

    @classmethod
    def of_text(cls, data: bytes, cell_end: str, row_end: str = "\n") -> "Piece":
        ending = b"" if data.endswith(row_end.encode()) else row_end.encode()
        letters = np.frombuffer(b"".join([data, ending, bytes(LONGEST_VALUE)]), np.uint8)
        ends = np.flatnonzero((letters == ord(row_end)) | (letters == ord(cell_end)))
        lasts = np.flatnonzero(letters[ends] == ord(row_end))
        return cls(letters, np.r_[-1, ends].astype(np.int32), np.r_[0, lasts + 1].astype(np.int32))

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[str]]) -> "Piece":
        text = "".join(_CELL_END.join(row) + _ROW_END for row in rows)
        return cls.of_text(text.encode(errors="replace"), _CELL_END, _ROW_END)

    def spans(self, column: int, rows: Indices) -> tuple[Indices, Indices]:
        """A row that is too short gives an empty cell."""
        if len(rows) > 100 and rows[-1] - rows[0] == len(rows) - 1:
            firsts = self.firsts[rows[0] : rows[-1] + 2]
            if (
                column < (width := firsts[1] - firsts[0]) and (np.diff(firsts) == width).all()
            ):  # the usual case
                own = self.breaks[firsts[0] + column : firsts[-1] + 1]
                return own[:-1:width] + 1, own[1::width]
        wanted, following = self.firsts.take(rows) + column, self.firsts.take(rows + 1)
        cell = np.minimum(wanted, following - 1)
        ends = self.breaks.take(cell + 1)
        return np.where(wanted < following, self.breaks.take(cell) + 1, ends), ends

    def text(self, start: int, end: int) -> str:
        return self.letters[start:end].tobytes().decode().strip()

    def packed(self, starts: Indices, ends: Indices) -> Packed:
        lengths = ends - starts
        width = int(np.clip(lengths.max(initial=0), 1, LONGEST_VALUE))
        letters = sliding_window_view(self.letters, width)[starts]
        letters *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0, mode="clip")  # cut to length
        packed = letters.view(f"S{width}").ravel()
        for index in np.flatnonzero(lengths > width):
            text = self.text(starts[index], ends[index]).encode()
            packed[index] = text if len(text) <= width else b"too long"
        return np.strings.strip(packed) if b" " in (raw := packed.tobytes()) or b"\t" in raw else packed


class _Spool:
    """Pieces in a temporary file, which goes when this does."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._places: list[tuple[int, int, int, int]] = []
        self._latest: tuple[int, Piece] | None = None

    def add(self, piece: Piece) -> int:
        start = self._file.tell()
        for part in (piece.firsts, piece.breaks, piece.letters, np.zeros(-len(piece.letters) % 4, np.uint8)):
            self._file.write(part.data)
        self._file.flush()
        self._places.append((start, piece.firsts.nbytes, piece.breaks.nbytes, self._file.tell() - start))
        return len(self._places) - 1

    def get(self, number: int) -> Piece:
        if not (latest := self._latest) or latest[0] != number:
            start, firsts, breaks, size = self._places[number]
            mapped = np.asarray(np.memmap(self._file, np.uint8, "r", start, size))
            parts = np.split(mapped, [firsts, firsts + breaks])
            latest = self._latest = number, Piece(parts[2], parts[1].view(np.int32), parts[0].view(np.int32))
        return latest[1]


class Grid:
    """Rows of cells. `separator` is the one that they were split at, if they came from text."""

    def __init__(self, pieces: Iterable[Piece], separator: str = "") -> None:
        self.separator = separator
        self.unfinished = False  # the last row has no line end, so it may have been cut short
        self._pieces: list[Piece | int] = []
        self._spool: _Spool | None = None
        widths, bounds, cells, size = [np.empty(0, np.int32)], [0], 0, 0
        for piece in pieces:
            widths.append(np.diff(piece.firsts))
            bounds.append(bounds[-1] + len(widths[-1]))
            cells, size = cells + int(piece.firsts[-1]), size + len(piece.letters)
            require_within(bounds[-1], MOST_ROWS + 1000, "rows", MOST_ROWS)  # headers are not counted
            require_within(cells, MOST_CELLS + 100_000, "cells", MOST_CELLS)
            if size > IN_MEMORY:
                self._spool = self._spool or _Spool()
            self._pieces.append(self._spool.add(piece) if self._spool else piece)
        self.widths, self._bounds = np.concatenate(widths), np.array(bounds, np.int32)

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[str]], separator: str = "") -> "Grid":
        each = iter(rows)
        return cls(map(Piece.of_rows, iter(lambda: list(islice(each, _ROWS_AT_ONCE)), [])), separator)

    def __len__(self) -> int:
        return len(self.widths)

    def _piece(self, number: int) -> Piece:
        if isinstance(piece := self._pieces[number], Piece):
            return piece
        assert self._spool
        return self._spool.get(piece)

    def by_piece(self, rows: Indices) -> Iterator[tuple[Piece, Indices]]:
        """`rows` rise. Each piece comes with those that it holds, counted from its own first."""
        cuts = rows.searchsorted(self._bounds.astype(rows.dtype))
        for number in np.flatnonzero(np.diff(cuts)).tolist():
            yield self._piece(number), rows[cuts[number] : cuts[number + 1]] - self._bounds[number]

    def filled(self, rows: Indices, beyond: int = 0) -> Indices:
        """Those of `rows` that hold more than separators after their first `beyond` cells."""
        rows = rows[self.widths[rows] > beyond]
        found = [np.empty(0, bool)]
        for piece, own in self.by_piece(rows):
            first, following = piece.firsts[own] + beyond, piece.firsts[own + 1]
            found.append(piece.breaks[following] - piece.breaks[first] > following - first)
        return rows[np.concatenate(found)]

    def row(self, index: int) -> list[str]:
        number = int(self._bounds.searchsorted(index, "right")) - 1
        piece, own = self._piece(number), index - self._bounds[number]
        breaks = piece.breaks[piece.firsts[own] : piece.firsts[own + 1] + 1]
        line = piece.letters[breaks[0] + 1 : breaks[-1]].tobytes().decode()
        cell_end = chr(piece.letters[breaks[1]])
        return trimmed(line.rstrip(cell_end).split(cell_end, MOST_COLUMNS))

    def column(self, index: int, rows: Indices) -> "Cells":
        return Cells(self, index, rows)


@dataclass(frozen=True, eq=False)
class Cells:
    """Some cells of one column."""

    grid: Grid
    column: int
    rows: Indices  # rising, and counted from 0

    def __len__(self) -> int:
        return len(self.rows)

    def part(self, which: slice) -> "Cells":
        return replace(self, rows=self.rows[which])

    def text(self, index: int) -> str:
        return self.part(slice(index, index + 1)).texts()[0]

    def texts(self) -> list[str]:
        return [
            piece.text(start, end)
            for piece, rows in self.grid.by_piece(self.rows)
            for start, end in zip(*piece.spans(self.column, rows), strict=True)
        ]

    def sample(self, count: int) -> list[str]:
        """About so many filled cells, from all along the column."""
        texts = list(filter(None, self.part(slice(None, None, len(self) // count + 1)).texts()))
        if len(texts) < 5 and len(self) >= count:  # a column that is seldom filled
            for piece, rows in self.grid.by_piece(self.rows):
                starts, ends = piece.spans(self.column, rows)
                texts += [piece.text(starts[at], ends[at]) for at in np.flatnonzero(ends > starts)[:count]]
                if len(texts) >= count:
                    break
        return texts

    def place(self, index: int) -> str:
        """For messages: row 7 ('abc')."""
        return f"row {self.rows[index] + 1} ('{self.text(index)[:40]}')"

    def blocks(self) -> Iterator[Packed]:
        """The cells as fixed-width arrays, without the spaces around them."""
        for piece, rows in self.grid.by_piece(self.rows):
            yield piece.packed(*piece.spans(self.column, rows))

    def initials(self) -> NDArray[np.uint8]:
        """Each cell's first byte that is not a space; 0 for an empty cell."""
        found = [np.empty(0, np.uint8)]
        for piece, rows in self.grid.by_piece(self.rows):
            starts, ends = piece.spans(self.column, rows)
            first = piece.letters.take(starts) * (ends > starts)
            if (first == ord(" ")).any():
                first = piece.packed(starts, ends).astype("S1").view(np.uint8)
            found.append(first)
        return np.concatenate(found)


def trimmed(row: Sequence[str]) -> list[str]:
    """A row without spaces around its cells or empty cells at its end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    require_within(len(cells), MOST_COLUMNS, "columns")
    return cells
