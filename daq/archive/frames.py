"""The journal's bytes. Each frame can be found and checked alone, so damage costs only the frames it hits.

A frame is a marker, its kind, its body's length, a CRC-32 of kind and body, and the body.
"""

import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum

import numpy as np

from daq.samples import Samples

ReadAt = Callable[[int, int], bytes]  # an offset and a count

MARKER = b"\xf5SQ\x9d"
LONGEST_BODY = 64_000_000
_HEAD = struct.Struct("<4sBII")
_BLOCK = 1 << 18
ROW = np.dtype([("channel", "<u2"), ("time", "<f8"), ("value", "<f8"), ("raw", "<f8"), ("quality", "u1")])
_MOST_ROWS = 40_000


class Kind(IntEnum):
    HEADER = 1
    ENTRY = 2
    SAMPLES = 3
    UNREADABLE = 255  # never written


def frame(kind: Kind, body: bytes) -> bytes:
    return _head(kind, body) + body


def _head(kind: Kind, body: bytes | memoryview) -> bytes:
    return _HEAD.pack(MARKER, kind, len(body), zlib.crc32(body, kind))


def frames(read_at: ReadAt, start: int, stop: int) -> Iterator[tuple[int, bytes, int]]:
    """Kind, body and size in the file. Each stretch of damage comes as one UNREADABLE with no body."""
    at = sound_to = base = start
    held = b""
    while at + _HEAD.size <= stop:
        if at + _HEAD.size > base + len(held):
            base, held = at, read_at(at, _BLOCK)
            if len(held) < _HEAD.size:
                break
        marker, kind, length, checksum = _HEAD.unpack_from(held, at - base)
        first, end = at + _HEAD.size, at + _HEAD.size + length
        if marker == MARKER and length <= LONGEST_BODY and end <= stop:
            body = held[first - base : end - base] if end <= base + len(held) else read_at(first, length)
            if zlib.crc32(body, kind) == checksum:
                if at > sound_to:
                    yield Kind.UNREADABLE, b"", at - sound_to
                yield kind, body, end - at
                at = sound_to = end
                continue
        found = held.find(MARKER, at - base + 1)
        at = base + (found if found >= 0 else len(held) - len(MARKER) + 1)
    if stop > sound_to:
        yield Kind.UNREADABLE, b"", stop - sound_to


def pack(channels: Sequence[Samples]) -> Iterator[bytes | memoryview]:
    """Frames that hold these samples, in parts to be joined. Channels are numbered by their order."""
    rows, stop = np.empty(sum(len(each.time) for each in channels), ROW), 0
    for number, samples in enumerate(channels):
        own = rows[stop : (stop := stop + len(samples.time))]
        own["channel"] = number
        own["time"], own["value"], own["raw"], own["quality"] = samples
    for at in range(0, len(rows), _MOST_ROWS):
        body = rows[at : at + _MOST_ROWS].view(np.uint8).data
        yield _head(Kind.SAMPLES, body)
        yield body


def unpack(bodies: bytes | bytearray, channel_count: int) -> list[Samples]:
    """From the bodies of any number of frames of samples, end to end."""
    rows = np.frombuffer(bodies, ROW)
    order = np.argsort(rows["channel"], kind="stable")
    edges = np.cumsum(np.bincount(rows["channel"], minlength=channel_count))[:-1]
    columns = [np.split(rows[name][order], edges) for name in Samples._fields]
    return [Samples(*channel) for channel in zip(*columns, strict=True)]
