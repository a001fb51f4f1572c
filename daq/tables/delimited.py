"""Text tables: finds the separator and splits the cells."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import BinaryIO

import numpy as np

from daq.errors import InputError
from daq.tables.decoding import plain_pieces
from daq.tables.grid import Grid, Piece, trimmed
from daq.tables.heading import TOP_ROWS, likeness
from daq.tables.limits import MOST_COLUMNS, require_within

_SEPARATORS = "\t;|,"  # the comma last, as it may be a decimal mark
_SAMPLE = 300_000
# Between spaces, a unit stays with its name and a clock time with its date.
_WORD = re.compile(r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+(?: [AP]M)?|\S+(?: ?[\[(][^\])]{0,40}[\])])?)')


def read_delimited(file: BinaryIO, notes: list[str]) -> Grid:
    rest = plain_pieces(file, notes)
    first = last = next(rest, b"")

    def texts() -> Iterator[bytes]:
        nonlocal last
        for text in chain([first], rest):
            yield (last := text)

    separator = _separator(first[:_SAMPLE].decode(errors="ignore").split("\n")[:TOP_ROWS])
    if separator == " ":
        return Grid.of_rows((_words(line) for text in texts() for line in _lines(text)), " ")
    grid = Grid(_pieces(texts(), separator), separator)
    grid.unfinished = not last.endswith(b"\n")
    return grid


def _lines(text: bytes) -> list[str]:
    return text.decode().removesuffix("\n").split("\n")


def _separator(lines: list[str]) -> str:
    found = {each: likeness(_split(lines, each)) for each in _SEPARATORS}
    best = max(found, key=lambda each: (found[each].score, found[each].columns == 1 and each in lines[0]))
    if found[best].columns < 2 and likeness([_words(line) for line in lines]).score > found[best].score:
        return " "
    return best


def _split(lines: list[str], separator: str) -> list[list[str]]:
    rows = []
    for line in lines:
        require_within(line.strip(separator).count(separator), 2 * MOST_COLUMNS, "columns", MOST_COLUMNS)
        rows.append(next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), []))
    return [trimmed(row[:MOST_COLUMNS]) for row in rows]


def _words(line: str) -> list[str]:
    if re.search(r"\S  +\S", line) and '"' not in line:
        wide = re.split(r"  +", line.strip())
        if not any(re.search(r"\d [-+]?[\d.,]+(?: |$)", cell) for cell in wide):
            return wide
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _pieces(texts: Iterable[bytes], separator: str) -> Iterator[Piece]:
    done, open_ended, rows = 0, b"", list[list[str]]()
    for text in texts:
        if not open_ended and (b'"' not in text or _quotes_hide_nothing(text, separator)):
            piece = Piece.of_text(text.replace(b'"', b""), separator)
        else:  # a quoted cell may run on into the next piece, but no further
            rows = _quoted_rows((open_ended + text).decode(), separator)
            if rows.pop() != ["end"]:
                if open_ended:
                    break
                open_ended = text
                continue
            open_ended, piece = b"", Piece.of_rows(rows)
        done += len(piece.firsts) - 1
        yield piece
    if open_ended:
        raise InputError(
            f'a quotation mark (") near row {done + len(rows) + 1} is never closed. Close it or remove it.'
        )


def _quotes_hide_nothing(text: bytes, separator: str) -> bool:
    """Whether each pair of quotes is around a whole cell that has no separator in it."""
    letters = np.frombuffer(b"\n" + text + b"\n", np.uint8)
    is_quote, is_break = letters == ord('"'), (letters == ord("\n")) | (letters == ord(separator))
    marks = np.flatnonzero(is_quote | is_break)
    quotes = np.flatnonzero(is_quote[marks])
    opening, closing = quotes[::2], quotes[1::2]
    return bool(
        np.array_equal(opening + 1, closing)
        and is_break[marks[opening] - 1].all()
        and is_break[marks[closing] + 1].all()
    )


def _quoted_rows(text: str, separator: str) -> list[list[str]]:
    """The last row is ["end"], unless an open quote has swallowed it."""
    lines, rows = io.StringIO(text.removesuffix("\n") + '\n"end"'), list[list[str]]()
    try:
        rows.extend(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        rows.append([])
    return rows
