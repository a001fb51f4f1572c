"""Text tables: finds the separator and splits the cells."""

import csv
import io
import re
from collections.abc import Iterator

from daq.errors import InputError
from daq.tables.decoding import plain_text
from daq.tables.grid import Grid, trimmed
from daq.tables.layout import header_score
from daq.tables.limits import MOST_COLUMNS, MOST_TITLE_ROWS, require_within

_SEPARATORS = "\t;|,"  # the comma last, as it may be a decimal mark
_SAMPLE = 300_000
# Between spaces, a unit stays with its name and a clock time with its date.
_WORD = re.compile(r'"([^"]*)"|(\d+[-/.]\d+[-/.]\d+ \d+:\S+(?: [AP]M)?|\S+(?: ?[\[(][^\])]{0,40}[\])])?)')


def read_delimited(data: bytes, notes: list[str]) -> Grid:
    data = plain_text(data, notes)
    lines = data[:_SAMPLE].decode(errors="ignore").split("\n")[: MOST_TITLE_ROWS + 10]
    scores = {separator: _score(lines, separator) for separator in _SEPARATORS}
    separator = max(scores, key=lambda each: (scores[each], scores[each] == 1 and each in lines[0]))
    if scores[separator] < 2 and header_score([_words(line) for line in lines]) > scores[separator]:
        return Grid.of_rows(_aligned_rows(data.decode()), " ")
    if b'"' in data:
        return Grid.of_rows(_quoted_rows(data.decode(), separator), separator)
    return Grid(data, separator)


def _score(lines: list[str], separator: str) -> int:
    rows = []
    for line in lines:
        require_within(line.strip(separator).count(separator), 2 * MOST_COLUMNS, "columns")
        rows.append(next(csv.reader([line[:100_000]], delimiter=separator, skipinitialspace=True), []))
    return header_score([trimmed(row[:MOST_COLUMNS]) for row in rows])


def _words(line: str) -> list[str]:
    if re.search(r"\S  +\S", line) and '"' not in line:
        wide = re.split(r"  +", line.strip())
        if not any(re.search(r"\d [-+]?[\d.,]+(?: |$)", cell) for cell in wide):
            return wide
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _aligned_rows(text: str) -> Iterator[list[str]]:
    """With spaces as separators an empty cell cannot be seen, so every row must be complete."""
    width = 0
    for number, line in enumerate(text.split("\n"), 1):
        row = _words(line)
        if row and not re.search(r"[^\W\deE]{2}", line) and len(row) < width:
            raise InputError(
                f"row {number} has {len(row)} values where {width} are expected, and spaces do not show "
                "which is missing. Save the table with commas, semicolons or tabs."
            )
        width = len(row) or width
        yield row


def _quoted_rows(text: str, separator: str) -> Iterator[list[str]]:
    reader = csv.reader(io.StringIO(text + '\n"end"'), delimiter=separator, skipinitialspace=True)
    row: list[str] = []
    number = 0
    try:
        for following in reader:
            if number:
                yield row
            row, number = following, number + 1
    except csv.Error:
        row, number = [], number + 1
    if row != ["end"]:  # an open quote swallows the rows after it
        raise InputError(f'a quotation mark (") near row {number} is never closed. Close it or remove it.')
