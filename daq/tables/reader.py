"""From a file, and the user's --column mappings, to a table."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from io import BufferedReader
from pathlib import Path

import numpy as np

from daq.archive.recognising import is_archive
from daq.errors import InputError
from daq.tables import tdms, workbook
from daq.tables.column import Column
from daq.tables.contents import Contents, contents_of
from daq.tables.delimited import read_delimited
from daq.tables.limits import MOST_BYTES, require_within
from daq.tables.mappings import Choices, evenly_timed, mapped, parse_choices
from daq.tables.table import Table
from daq.tables.time_columns import time_columns

_FOREIGN = {
    b"\x1f\x8b": "compressed. Unpack it first.",
    b"%PDF": "a PDF document, not a table. Save the table itself as CSV or .xlsx.",
    b'"TOB': "a Campbell binary file. Convert it to TOA5 with CardConvert.",
    **dict.fromkeys(
        (b"<htm", b"<HTM", b"<!DO", b"<?xm"), "a web page or XML. Open it in Excel, and save it as .xlsx."
    ),
    b"TDSh": "only the index of a TDMS file. Open the .tdms file beside it.",
}


def read_table(
    path: Path | str, columns: list[str] | None = None, *, tests: Sequence[str] = (), fluid: str | None = None
) -> Table:
    """`columns` are mappings such as 'flow=Flow RateRMS [L/min]', or 'flow=[L/min]' for a unit alone.

    An archive gives its accepted points: those of one of the kinds of test in `tests`, and of `fluid`.
    """
    if not is_archive(Path(path)):
        if fluid is not None:
            raise InputError(
                f"--fluid chooses among an archive's points, and {path} is a table. Leave it out."
            )
        return _read_file(Path(path), columns)
    from daq.archive.reading import Archive
    from daq.tables.archives import points_table

    return points_table(Archive(path), partial(mapped, parse_choices(columns)), tests, fluid)


def read_log(path: Path | str, columns: list[str] | None = None) -> Table:
    """The same, but an archive gives its samples."""
    if not is_archive(Path(path)):
        return _read_file(Path(path), columns)
    from daq.archive.reading import Archive
    from daq.tables.archives import ArchiveLog

    return ArchiveLog(Archive(path), partial(mapped, parse_choices(columns)))


def _read_file(path: Path, columns: list[str] | None) -> Table:
    notes: list[str] = []
    try:
        choices = parse_choices(columns)
        require_within(path.stat().st_size, MOST_BYTES, "bytes")
        with path.open("rb") as file:
            contents = _contents(file, choices, notes)
        chosen = mapped(choices, contents.columns, notes)
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Check the name and folder; close it in Excel."
        ) from None
    if contents.interval and chosen and not time_columns(chosen):
        chosen.insert(0, evenly_timed(len(chosen[0].content), contents.interval))
        notes.append(
            f"The rows were taken to be {contents.interval:g} s apart, from the file's own header."
            + contents.doubt
        )
        notes += _skipped_rows(chosen)
    table = Table(chosen, path.name, notes, contents.started)
    table.preview, table.untimed = contents.preview, "" if contents.interval else contents.doubt
    return table


def _skipped_rows(columns: list[Column]) -> list[str]:
    """An interval takes no account of lost rows, but a counter may show them."""
    for column in (each for each in columns[:2] if each.position and each.counts_rows):
        with suppress(InputError):
            steps = np.diff(column.read())
            if (jumps := steps != np.median(steps)).any():
                place = column.place(int(jumps.argmax()) + 1)
                return [f"'{column.title}' jumps at {place}. If rows were lost, later times are too early."]
    return []


def _contents(file: BufferedReader, choices: Choices, notes: list[str]) -> Contents:
    start = file.peek(4)[:4]
    for signature, what in _FOREIGN.items():
        if start.startswith(signature):
            raise InputError(f"it is {what}")
    if start == tdms.SIGNATURE:
        return tdms.read_tdms(file, choices.sheet, notes)
    if start in (workbook.ZIPPED, workbook.OLD_EXCEL):
        return workbook.read_workbook(file, choices.sheet, choices.header_row, notes)
    if choices.sheet is not None:
        raise InputError("it is a text file, and has no sheets. Leave out --column sheet.")
    return contents_of(read_delimited(file, notes), notes, choices.header_row)
