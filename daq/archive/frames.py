"""The journal's bytes. Each frame can be found and checked alone, so damage costs only the frames it hits.

A frame is a marker, its kind, its body's length, a CRC-32 of kind and body, and the body.
"""

import struct
from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum

from zlib_ng import zlib_ng  # the same CRC-32 as zlib's, and quicker

Bytes = bytes | memoryview
ReadAt = Callable[[int, int], bytes]  # an offset and a count

MARKER = b"\xf5SQ\x9d"
LONGEST_BODY = 64_000_000
_HEAD = struct.Struct("<4sBII")
_BLOCK = 1 << 18


class Kind(IntEnum):
    HEADER = 1
    ENTRY = 2
    ROWS = 3
    COLUMNS = 4
    UNREADABLE = 255  # never written


def frame(kind: Kind, body: bytes) -> bytes:
    return b"".join(framed(kind, [body]))


def framed(kind: Kind, body: Sequence[Bytes]) -> list[Bytes]:
    """The parts of a body behind their head, not yet copied."""
    checksum = int(kind)
    for part in body:
        checksum = zlib_ng.crc32(part, checksum)
    return [_HEAD.pack(MARKER, kind, sum(map(len, body)), checksum), *body]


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
            if zlib_ng.crc32(body, kind) == checksum:
                if at > sound_to:
                    yield Kind.UNREADABLE, b"", at - sound_to
                yield kind, body, end - at
                at = sound_to = end
                continue
        found = held.find(MARKER, at - base + 1)
        at = base + (found if found >= 0 else len(held) - len(MARKER) + 1)
    if stop > sound_to:
        yield Kind.UNREADABLE, b"", stop - sound_to
