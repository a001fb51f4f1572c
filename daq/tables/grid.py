"""A file's cells, kept as offsets into its bytes, so that a million rows need no million strings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from daq.tables.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, require_within

Indices = NDArray[np.intp]
Packed = NDArray[np.bytes_]

LONGEST_VALUE = 64  # bytes; a longer cell is neither a number nor a date
_CELL_END, _ROW_END = "\x1f", "\x1e"


@dataclass(frozen=True)
class Cells:
    """Some cells of one column."""

    data: bytes
    starts: Indices
    ends: Indices
    rows: Indices  # counted from 0

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, index: int) -> str:
        return self.data[self.starts[index] : self.ends[index]].decode().strip()

    def texts(self) -> list[str]:
        return [self.text(index) for index in range(len(self))]

    def place(self, index: int) -> str:
        """For messages: row 7 ('abc')."""
        return f"row {self.rows[index] + 1} ('{self.text(index)[:40]}')"

    def packed(self) -> Packed:
        """The cells as one fixed-width array, without the spaces around them."""
        lengths = self.ends - self.starts
        width = int(np.clip(lengths.max(initial=0), 1, LONGEST_VALUE))
        letters = sliding_window_view(np.frombuffer(self.data, np.uint8), width)[self.starts]
        letters *= np.tri(width + 1, width, -1, np.uint8).take(lengths, axis=0, mode="clip")  # cut to length
        packed = letters.view(f"S{width}").ravel()
        for index in np.flatnonzero(lengths > width):
            text = self.text(int(index)).encode()
            packed[index] = text if len(text) <= width else b"too long"
        return np.strings.strip(packed) if b" " in (raw := packed.tobytes()) or b"\t" in raw else packed


class Grid:
    """Rows of cells, from UTF-8 text in which no cell holds a separator."""

    def __init__(self, data: bytes, separator: str, row_end: str = "\n") -> None:
        ending = b"" if data.endswith(row_end.encode()) else row_end.encode()
        self._data = b"".join([data, ending, bytes(LONGEST_VALUE)])
        self._cell_end = self.separator = separator
        self.unfinished = bool(ending) and row_end == "\n"  # the last row may have been cut short
        letters = np.frombuffer(self._data, np.uint8)
        breaks = letters == ord(row_end)
        require_within(int(np.count_nonzero(breaks)), MOST_ROWS, "rows")
        breaks |= letters == ord(separator)
        require_within(int(np.count_nonzero(breaks)), MOST_CELLS, "cells")
        self._ends = np.flatnonzero(breaks)
        self._last = np.flatnonzero(letters[self._ends] == ord(row_end))
        self.widths = np.diff(self._last, prepend=-1)
        self._first = self._last - self.widths + 1

    @classmethod
    def of_rows(cls, rows: Iterable[Sequence[str]], separator: str = "") -> "Grid":
        """`separator` is the one that the rows were split at, if they came from text."""
        lines, cells = [], 0
        for row in rows:
            cells += len(row)
            lines.append(_CELL_END.join(row))
            require_within(cells, MOST_CELLS, "cells")
            require_within(len(lines), MOST_ROWS, "rows")
        grid = cls(_ROW_END.join(lines).encode(), _CELL_END, _ROW_END)
        grid.separator = separator
        return grid

    def __len__(self) -> int:
        return len(self.widths)

    @cached_property
    def _row_starts(self) -> Indices:
        return np.concatenate([[0], self._ends[self._last[:-1]] + 1])

    def filled_rows(self, beyond: int = 0) -> Indices:
        """The rows that hold more than separators after their first `beyond` cells."""
        rows = np.flatnonzero(self.widths > beyond)
        starts = self._ends[self._first[rows] + beyond - 1] + 1 if beyond else self._row_starts
        return rows[self._ends[self._last[rows]] - starts >= self.widths[rows] - beyond]

    def row(self, index: int) -> list[str]:
        line = self._data[self._row_starts[index] : self._ends[self._last[index]]].decode()
        return trimmed(line.rstrip(self._cell_end).split(self._cell_end, MOST_COLUMNS))

    def column(self, index: int, rows: Indices) -> Cells:
        """A row that is too short gives an empty cell."""
        cell = np.minimum(self._first[rows] + index, self._last[rows])
        ends = self._ends[cell]
        starts = self._ends[cell - 1] + 1 if index else self._row_starts[rows]
        return Cells(self._data, np.where(self.widths[rows] > index, starts, ends), ends, rows)


def trimmed(row: Sequence[str]) -> list[str]:
    """A row without spaces around its cells or empty cells at its end."""
    cells = [cell.strip() for cell in row]
    while cells and not cells[-1]:
        cells.pop()
    require_within(len(cells), MOST_COLUMNS, "columns")
    return cells
