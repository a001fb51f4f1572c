"""National Instruments' TDMS files."""

import logging
from datetime import UTC, datetime
from typing import Any, BinaryIO

import numpy as np

from daq.errors import InputError
from daq.tables.column import Column, content_of
from daq.tables.contents import Contents, Preview, tell_apart
from daq.tables.headers import split_header
from daq.tables.limits import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, require_within

SIGNATURE = b"TDSm"


def read_tdms(file: BinaryIO, group: str | None, notes: list[str]) -> Contents:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.ERROR)  # what it warns of is in the notes
    try:
        with TdmsFile.open(file) as opened:
            if opened.file_status.incomplete_final_segment:
                notes.append("The file was cut short; its readings up to there were read.")
            return _contents(opened, group, notes)
    except InputError:
        raise
    except Exception:  # npTDMS raises many kinds
        raise InputError("it is a damaged TDMS file. Copy it again, or export it as CSV.") from None


def _contents(opened: Any, wanted: str | None, notes: list[str]) -> Contents:
    """A table has one time for each row, so each group's channels are sorted by their rate."""
    sets: dict[str, list[Any]] = {}
    for group in opened.groups():
        rates = dict.fromkeys(_interval(each) for each in group.channels() if len(each))
        for rate in rates:
            name = f"{group.name} at {1 / rate:g} Hz" if rate and len(rates) > 1 else group.name
            sets[name] = [each for each in group.channels() if len(each) and _interval(each) == rate]
    if not sets:
        raise InputError("it holds no readings.")
    name = wanted or max(sets, key=lambda each: sum(map(len, sets[each])))
    listed = ", ".join(f"'{each}'" for each in sets)[:500]
    if name not in sets:
        raise InputError(f"it has no group '{name}'. Use one of: {listed}.")
    if len(sets) > 1 and not wanted:
        notes.append(f"Of the groups {listed}, '{name}' was read. Choose another with --column sheet=NAME.")
    channels, rows = sets[name], max(map(len, sets[name]))
    require_within(len(channels), MOST_COLUMNS, "channels")
    require_within(rows, MOST_ROWS, "rows")
    require_within(rows * len(channels), MOST_CELLS, "cells")
    columns, started = [], _moment(channels[0].properties.get("wf_start_time"))
    for position, channel in enumerate(channels, start=1):
        values, (title, unit) = channel[:], split_header(channel.name)
        unit = str(channel.properties.get("unit_string", "")).strip() or unit
        if values.dtype.kind == "M":
            started = started or _moment(values[0])
            values, unit = (values - values[0]) / np.timedelta64(1, "s"), "s"
        if len(values) < rows:
            values = np.r_[values, np.full(rows - len(values), np.nan)]
        columns.append(Column(channel.name, title, None, content_of(values), position=position))
        columns[-1].set_unit(unit)
    tell_apart(columns)
    preview = Preview.of_columns(columns)
    preview.sheets, preview.sheet = list(sets), name
    return Contents(columns, preview, _interval(channels[0]), started)


def _interval(channel: Any) -> float | None:
    interval = channel.properties.get("wf_increment")
    in_time = channel.properties.get("wf_xunit_string", "s") in ("s", "")
    return float(interval) if in_time and interval and 0 < interval < np.inf else None


def _moment(stamp: Any) -> datetime | None:
    """LabVIEW writes its epoch, 1904, for a time that it does not know."""
    moment = stamp.astype("datetime64[us]").item() if isinstance(stamp, np.datetime64) else None
    return moment.replace(tzinfo=UTC) if isinstance(moment, datetime) and moment.year > 1970 else None
