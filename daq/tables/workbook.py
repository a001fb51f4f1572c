"""Excel and OpenDocument workbooks, as the same cells that a text file gives."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import Any, BinaryIO

from daq.errors import InputError
from daq.tables.contents import Contents, contents_of
from daq.tables.grid import Grid, trimmed
from daq.tables.heading import TOP_ROWS, likeness
from daq.tables.limits import MOST_COLUMNS, MOST_UNPACKED_BYTES, require_within
from daq.tables.workbook_package import Package, Places

ZIPPED, OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def read_workbook(file: BinaryIO, sheet: str | None, header_row: int | None, notes: list[str]) -> Contents:
    """The sheet that is named, or else the first visible one that holds a table."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetVisibleEnum

    data = file.read(MOST_UNPACKED_BYTES + 1)
    require_within(len(data), MOST_UNPACKED_BYTES, "bytes")
    try:
        package = Package(zipfile.ZipFile(io.BytesIO(data)), len(data)) if data.startswith(ZIPPED) else None
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [each.name for each in book.sheets_metadata if each.visible == SheetVisibleEnum.Visible]
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(f"it has no sheet '{sheet}'. Use one of: {str(names)[1:-1][:500]}.")
        best: tuple[int, str, Any] | None = None
        for name in names if sheet is None else [sheet]:
            if package:
                package.check_extent(name)
            cells = book.get_sheet_by_name(name)
            found = likeness(list(islice(_rows(cells, set()), TOP_ROWS)))
            merit = min(found.columns, 2) + 2 * (found.header is not None and found.columns > 1)
            best = best if best and best[0] >= merit else (merit, name, cells)
            if merit == 4:
                break
        assert best
        _, name, cells = best
        percentages = package.percentages(name) if package else None
        grid = Grid.of_rows(_rows(cells, percentages or set()))
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except PasswordError:
        raise InputError("it is protected by a password. Save a copy without one.") from None
    except BaseException:  # zipfile and the XML parser raise many kinds, and a panic in Rust is no Exception
        raise InputError(
            "it is damaged, or is not an Excel workbook. Save it again as .xlsx or CSV."
        ) from None
    if len(names) > 1 and sheet is None:
        notes.append(
            f"Of the workbook's {len(names)} sheets, '{name}' was read. "
            "Choose another with --column sheet=NAME."
        )
    contents = contents_of(grid, notes, header_row)
    contents.preview.sheets, contents.preview.sheet = names, name
    for column in contents.columns if percentages is None else ():
        if column.unit == "%" and not (abs(column.first_values) > 1).any():
            column.unit = None
            notes.append(
                f"'{column.header}' holds nothing above 1, and this kind of workbook does not say whether "
                "0.5 is shown as 50 %. If it is, the column's unit is 1; if not, %."
            )
    return contents


def _rows(sheet: Any, percentages: Places) -> Iterator[list[str]]:
    """From A1, so that rows and columns keep their numbers."""
    if not sheet.start:
        return
    margin = sheet.start[1]
    for number, row in enumerate(sheet.iter_rows()):
        cells = [""] * margin + row[: MOST_COLUMNS + 1]
        yield trimmed([_text(value, (number, place) in percentages) for place, value in enumerate(cells)])


def _text(value: Any, percentage: bool) -> str:
    if isinstance(value, str):
        return re.sub(r"[\xa0\0\x1e\x1f]", " ", value)
    if isinstance(value, float):
        if percentage:
            return f"{value * 100:.15g}%"  # as it is shown: the cell holds the fraction
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # not thousands
    if isinstance(value, datetime.datetime | datetime.time):
        return value.isoformat(timespec="milliseconds")
    if isinstance(value, datetime.date):
        return f"{value}T00:00:00.000"
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value)
