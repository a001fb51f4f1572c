"""Excel workbooks, as the same cells that a text file gives."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any

from daq.errors import InputError
from daq.tables.grid import Grid, trimmed
from daq.tables.layout import header_score
from daq.tables.limits import MOST_COLUMNS, MOST_PACKING, MOST_TITLE_ROWS, MOST_UNPACKED_BYTES, require_within

_EXCEL_ROWS = 1_048_576


def read_workbook(data: bytes, notes: list[str]) -> Grid:
    """The first visible sheet that holds a table."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as package:
            unpacked = sum(member.file_size for member in package.infolist())
        require_within(unpacked, MOST_UNPACKED_BYTES, "bytes once unpacked")
        if unpacked > max(MOST_PACKING * len(data), 10_000_000):
            raise InputError(f"it unpacks to over {MOST_PACKING} times its size, as no real workbook does.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            scores = [header_score(list(islice(_rows(sheet), MOST_TITLE_ROWS))) for sheet in sheets]
            sheet = sheets[max(range(len(sheets)), key=lambda index: min(scores[index], 2))]
            if len(sheets) > 1:
                notes.append(f"Of the workbook's {len(sheets)} sheets, '{sheet.title}' was read.")
            return Grid.of_rows(_rows(sheet))
    except InputError:
        raise
    except Exception:  # zipfile, the XML parser and openpyxl each raise many kinds
        raise InputError(
            "it is damaged, or is not an Excel workbook. Save it again as .xlsx or CSV."
        ) from None


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut the table short
    for row in islice(sheet.iter_rows(), _EXCEL_ROWS):
        yield trimmed([_text(cell) for cell in row[: MOST_COLUMNS + 1]])


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    if isinstance(value, int | float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{value * 100:.15g}%"  # as it is shown: the cell holds the fraction
    if isinstance(value, float):
        return f"{value!r}0" if re.fullmatch(r"-?\d+\.\d{3}", repr(value)) else repr(value)  # not thousands
    return str(value).replace("\xa0", " ")
