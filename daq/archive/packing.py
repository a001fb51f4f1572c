"""Samples as the bodies of frames, bit for bit.

The few that a channel gives between two commits go in rows. A long run of them, as from a quick replay,
goes in columns, which leave out what is already there and take half the room:

    count, times, and for each channel with those times: its number, three forms, raw, quality, value
"""

import struct
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from daq.archive.frames import Bytes, Kind, framed
from daq.model.samples import NO_SAMPLES, Line, Samples

ROW = np.dtype([("channel", "<u2"), ("time", "<f8"), ("value", "<f8"), ("raw", "<f8"), ("quality", "u1")])
LONG = 256  # samples of one channel
_MOST_ROWS = 40_000
_MOST_CHANNELS = 32  # in a frame of columns
_COUNT, _CHANNEL, _LINE = struct.Struct("<I"), struct.Struct("<HBBB"), struct.Struct("<dd")


class _Form(IntEnum):
    WHOLE = 0
    CONSTANT = 1
    LINE = 2  # a slope and an intercept, which give every value from its raw reading


def pack(channels: Sequence[Samples], lines: Mapping[int, Line]) -> Iterator[Bytes]:
    """Frames, in parts to be joined. Channels are numbered by their order. `lines` only save room."""
    yield from _in_rows({number: each for number, each in enumerate(channels) if 0 < len(each.time) < LONG})
    for group in _sharing_times(channels):
        time = channels[group[0]].time
        for at in range(0, len(time), _MOST_ROWS):
            rows = slice(at, at + _MOST_ROWS)
            parts = [_COUNT.pack(len(time[rows])), _bytes(time[rows], "<f8")]
            for number in group:
                parts += _in_columns(number, channels[number].part(rows), lines.get(number))
            yield from framed(Kind.COLUMNS, parts)


def _in_rows(channels: Mapping[int, Samples]) -> Iterator[Bytes]:
    rows, stop = np.empty(sum(len(each.time) for each in channels.values()), ROW), 0
    for number, samples in channels.items():
        own = rows[stop : (stop := stop + len(samples.time))]
        own["channel"] = number
        own["time"], own["value"], own["raw"], own["quality"] = samples
    for at in range(0, len(rows), _MOST_ROWS):
        yield from framed(Kind.ROWS, [_bytes(rows[at : at + _MOST_ROWS], ROW)])


def _sharing_times(channels: Sequence[Samples]) -> list[list[int]]:
    """The long channels in groups, as a derived one has the times of its first input."""
    groups: list[list[int]] = []
    latest: dict[tuple[int, float], list[int]] = {}
    for number, (time, *_) in enumerate(channels):
        if len(time) >= LONG:
            group = latest.get(key := (len(time), float(time[0])))
            if not group or len(group) == _MOST_CHANNELS or not _same(time, channels[group[0]].time):
                groups.append(group := [])
                latest[key] = group
            group.append(number)
    return groups


def _in_columns(number: int, samples: Samples, line: Line | None) -> list[Bytes]:
    raw, quality = _column(samples.raw, "<f8"), _column(samples.quality, "u1")
    if line and _same(line.values(samples.raw, samples.quality), samples.value):
        value: tuple[_Form, Bytes] = (_Form.LINE, _LINE.pack(*line))
    else:
        value = _column(samples.value, "<f8")
    return [_CHANNEL.pack(number, raw[0], quality[0], value[0]), raw[1], quality[1], value[1]]


def _column(values: NDArray[Any], dtype: str) -> tuple[_Form, Bytes]:
    whole, size = _bytes(values, dtype), values.itemsize
    if whole[:size] == whole[-size:] and _same(values[1:], values[:-1]):
        return _Form.CONSTANT, whole[:size]
    return _Form.WHOLE, whole


def _same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    """In their bits, so that NaN is the same as itself."""
    bits = f"u{one.itemsize}"
    return not np.count_nonzero(one.view(bits) != other.view(bits))


def _bytes(values: NDArray[Any], dtype: Any) -> Bytes:
    return np.ascontiguousarray(values, dtype).view(np.uint8).data


class Batch:
    """Gathers the samples of many frames, in order. Frames of rows are too small to be unpacked singly."""

    def __init__(self, channel_count: int) -> None:
        self.count = 0  # samples
        self._pieces: list[list[Samples]] = [[] for _ in range(channel_count)]
        self._rows = bytearray()

    def add_rows(self, body: bytes) -> None:
        self._rows += body
        self.count += len(body) // ROW.itemsize

    def add_columns(self, body: bytes) -> None:
        self._unpack_rows()
        (count,), at = _COUNT.unpack_from(body), _COUNT.size

        def column(form: int, dtype: str) -> NDArray[Any]:
            nonlocal at
            stored = np.frombuffer(body, dtype, 1 if form == _Form.CONSTANT else count, at)
            at += stored.nbytes
            return np.broadcast_to(stored, count)

        time = column(_Form.WHOLE, "<f8")
        while at < len(body):
            number, raw_form, quality_form, value_form = _CHANNEL.unpack_from(body, at)
            at += _CHANNEL.size
            raw, quality = column(raw_form, "<f8"), column(quality_form, "u1")
            if value_form == _Form.LINE:
                value = Line(*_LINE.unpack_from(body, at)).values(raw, quality)
                at += _LINE.size
            else:
                value = column(value_form, "<f8")
            self._pieces[number].append(Samples(time, value, raw, quality))
            self.count += count

    def samples(self) -> list[Samples]:
        """Of every channel."""
        self._unpack_rows()
        return [Samples(*map(np.concatenate, zip(NO_SAMPLES, *each, strict=True))) for each in self._pieces]

    def _unpack_rows(self) -> None:
        if not self._rows:
            return
        rows, self._rows = np.frombuffer(self._rows, ROW), bytearray()
        order = np.argsort(rows["channel"], kind="stable")
        edges = np.cumsum(np.bincount(rows["channel"], minlength=len(self._pieces)))[:-1]
        columns = [np.split(rows[name][order], edges) for name in Samples._fields]
        for pieces, *own in zip(self._pieces, *columns, strict=True):
            pieces.append(Samples(*own))
