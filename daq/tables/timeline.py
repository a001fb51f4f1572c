"""Elapsed time from a column of dates, settling which number is the day and which the month."""

import re
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from analysis.arrays import Flags, Floats
from daq.errors import InputError
from daq.tables.dates import Stamps, Whole
from daq.tables.grid import Cells, Packed

_HOUR, _DAY = 3600, 86_400
_ORDERS = {"d": "day/month/year", "m": "month/day/year", "y": "year/month/day"}


class Timeline(NamedTuple):
    seconds: Floats  # from the first row
    started: datetime | None


def is_time_format(text: str) -> bool:
    """Such as dd/mm/yyyy or mm:ss, written where a unit would be."""
    return bool(
        re.fullmatch(
            r"(?i)([dmy]{1,4}([-/.][dmy]{1,4}){2}.*|([hm]{1,2}|min|hr):([ms]{1,2}|min|sec)\b.*)", text
        )
    )


def read_timeline(cells: Cells, dates: Cells | None, header: str, form: str, notes: list[str]) -> Timeline:
    """`dates` is a separate column of dates, if there is one; `form` is a stated time format, or empty."""
    blocks = cells.blocks()
    if dates is not None:
        blocks = (_date_part(day) + b" " + time for day, time in zip(dates.blocks(), blocks, strict=True))
    stamps = Stamps(blocks, cells)
    clock, turn = _clock_seconds(stamps, cells, header, form.lower(), notes)
    if not stamps.dated:
        turns = np.diff(clock, prepend=clock[0]) < -0.75 * turn
        if turns.any():
            what = "midnight" if turn == _DAY else "the hour"
            notes.append(f"The clock passes {what} at {cells.place(int(turns.argmax()))}.")
        return Timeline((clock - clock[0] + np.cumsum(turns) * turn).round(9), None)
    days = _days(stamps, cells, header, form.lower(), notes)
    east = stamps.fields["east"] * np.int32(60)
    zone = timezone(timedelta(seconds=int(east[0]) % _DAY - _DAY * int(east[0] < 0)))
    midnight = datetime(1970, 1, 1, tzinfo=zone if stamps.has("zone") or stamps.has("sign") else None)
    seconds = clock - clock[0]
    seconds += (days - days[0]) * _DAY - (east - east[0])
    if not stamps.has("seconds") and (np.diff(seconds) == 0).any():
        raise InputError(
            "the times have no seconds, so rows share a time. Excel drops them when it saves CSV: use the "
            "original file, or format the column as yyyy-mm-dd hh:mm:ss and save again."
        )
    return Timeline(seconds.round(9), midnight + timedelta(days=int(days[0]), seconds=float(clock[0])))


def _date_part(dates: Packed) -> Packed:
    return np.strings.replace(dates, b"T00:00:00.000", b"")  # Excel's dates are midnights


def _clock_seconds(
    stamps: Stamps, cells: Cells, header: str, form: str, notes: list[str]
) -> tuple[Floats, int]:
    """And the seconds after which the clock begins again."""
    hours, minutes, seconds = (stamps.fields[name] for name in ("hours", "minutes", "seconds"))
    if len({each["local"] for each in stamps.forms}) > 1:
        raise InputError("the name of the time zone changes. Split the file where the clock was changed.")
    if stamps.dated and stamps.has("fraction") and not stamps.has("seconds"):
        raise InputError(
            f"{cells.place(0)} has minutes and seconds but no hour. Excel drops it when it saves CSV: "
            "format the column as hh:mm:ss.0 and save again."
        )
    _require((minutes < 60) & (seconds <= 60) & ((hours <= 24) | (not stamps.dated)), cells)
    if not stamps.dated and not all(each["seconds"] or each["half"] for each in stamps.forms):
        if stamps.has("seconds"):
            short = np.concatenate([np.strings.count(each, b":") == 1 for each in cells.blocks()])
            if not (short[: short.sum()].all() and 45 < hours[short.sum() - 1] < 60):
                raise InputError("some times have seconds and some have none. Write them all as hh:mm:ss.")
            in_full = hours * 60.0 + minutes  # a stopwatch, which shows no hours until it has one
            return np.where(short, in_full, in_full * 60 + seconds) + stamps.fraction, _DAY
        passes_the_hour = hours.max() < 60 and (np.diff(hours) < -45).any() and not form.startswith("h")
        if form.startswith("m") or stamps.has("fraction") or passes_the_hour:
            return hours * 60.0 + minutes + stamps.fraction, _HOUR if hours.max() < 60 else _DAY
        if hours[0] > 24 and not form:  # neither a time of day nor the start of a log
            notes.append(f"'{header}' was taken as minutes and seconds, as it begins at {cells.text(0)}.")
            return hours * 60.0 + minutes, _DAY
        if not form.startswith("h"):
            raise InputError(
                f"{cells.place(0)} could be hours and minutes, or minutes and seconds. Say which with "
                f'--column time="{header} [hh:mm]" or [mm:ss].'
            )
    elif form.startswith("m") and not (stamps.dated or seconds.any() or stamps.fraction.any()):
        raise InputError(
            "it is said to be minutes and seconds, but has hours and whole minutes. Excel takes a typed 1:30 "
            f'for 1:30:00; type 0:1:30. If the times are right, use --column time="{header} [hh:mm:ss]".'
        )
    return hours * np.int32(_HOUR) + minutes * np.int32(60) + seconds + stamps.fraction, _DAY


def _require(valid: Flags, cells: Cells) -> None:
    if not valid.all():
        raise InputError(f"{cells.place(int(valid.argmin()))} is not a possible date or time. Correct it.")


def _calendar(stamps: Stamps, order: str) -> tuple[Whole, Flags]:
    """Days since 1970, and whether each date exists."""
    parts = np.stack([stamps.fields[name] for name in ("year", "month", "day", "first", "second")])
    changes = np.flatnonzero(np.r_[True, (parts[:, 1:] != parts[:, :-1]).any(axis=0)])
    repeats = np.diff(changes, append=parts.shape[1])
    year, month, day, first, second = parts[:, changes].astype(np.int64)
    if order == "y":
        year, first = np.where(first > 0, first, year), np.where(first > 0, year, 0)
    day, month = (day + second, month + first) if order == "m" else (day + first, month + second)
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months) & (year < 9999)
    return np.repeat(dates.astype(np.int64), repeats), np.repeat(valid, repeats)


def _days(stamps: Stamps, cells: Cells, header: str, form: str, notes: list[str]) -> Whole:
    if not stamps.has("first"):
        orders = "d"
    elif form[:1] in _ORDERS and ":" not in form[:3]:
        orders = form[0]
    else:
        orders = "md" if stamps.has("half") or any(each["mark"] == ":" for each in stamps.forms) else "dm"
        orders += "y" if all(len(each["year"] or "") == 2 for each in stamps.forms) else ""
    readings = {order: _calendar(stamps, order) for order in orders}
    _require(max((valid for _, valid in readings.values()), key=np.count_nonzero), cells)
    possible = {order: days for order, (days, valid) in readings.items() if valid.all()}
    (order, days), *others = possible.items()
    cure = f'--column time="{header} [dd/mm/yyyy]" or [mm/dd/yyyy]'
    if any((other - other[0] != days - days[0]).any() for _, other in others):
        raise InputError(
            f"day and month cannot be told apart in {cells.place(0)}, and the elapsed time depends on it. "
            f"Say which comes first with {cure}."
        )
    if any(other[0] != days[0] for _, other in others):
        notes.append(
            f"The dates were assumed to be {_ORDERS[order]}; elapsed time is the same either way. "
            f"To say which, use {cure}."
        )
    return days
