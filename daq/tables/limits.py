"""How large a table may be. Each limit is well above a day's logging."""

from daq.errors import InputError

MOST_BYTES = 500_000_000
MOST_UNPACKED_BYTES = 250_000_000  # of a workbook, which is far slower to read than text
MOST_PACKING = 100  # real workbooks unpack to about ten times their size
MOST_SHEET_CELLS = 15_000_000  # from A1 to a sheet's farthest row and column
MOST_ROW_BYTES = 4_000_000
MOST_ROWS = 10_000_000
MOST_COLUMNS = 1_000
MOST_CELLS = 60_000_000
MOST_TITLE_ROWS = 300


def require_within(count: int, limit: int, what: str, stated: int | None = None) -> None:
    if count > limit:
        raise InputError(
            f"it has more than {stated or limit:,} {what}, which is the limit. Split it into smaller files."
        )
