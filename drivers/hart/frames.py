"""HART frames to and from bytes, with no I/O."""

import re
from dataclasses import dataclass
from enum import IntEnum
from functools import reduce
from operator import xor

PRIMARY, BURSTING, LONG = 0x80, 0x40, 0x80
# Two preambles, then a delimiter: any address length and expansion, physical layer 0, a known frame type.
_DELIMITERS = bytes(top << 5 | kind for top in range(8) for kind in (1, 2, 6))
_START = re.compile(b"\xff\xff[" + re.escape(_DELIMITERS) + b"]")


class Kind(IntEnum):
    BURST = 1
    REQUEST = 2
    REPLY = 6


@dataclass(frozen=True)
class Frame:
    kind: Kind
    address: bytes  # one byte or five, without the master and burst bits
    command: int
    payload: bytes = b""  # from a device, this starts with the two status bytes
    primary: bool = True
    bursting: bool = False

    def encode(self, preambles: int = 5) -> bytes:
        delimiter = self.kind | (LONG if len(self.address) == 5 else 0)
        first = self.address[0] | PRIMARY * self.primary | BURSTING * self.bursting
        body = bytes([delimiter, first, *self.address[1:], self.command, len(self.payload), *self.payload])
        return b"\xff" * preambles + body + bytes([reduce(xor, body)])

    def answers(self, request: "Frame") -> bool:
        mine = (self.kind, self.address, self.command, self.primary)
        return mine == (Kind.REPLY, request.address, request.command, request.primary)


@dataclass(frozen=True)
class Damaged:
    cause: str


class Parser:
    """Finds frames in a stream. After a damaged one it looks again from just past that frame's start,
    since a frame that was cut short swallows the beginning of the next."""

    def __init__(self) -> None:
        self._buffer = b""

    def feed(self, data: bytes) -> list[Frame | Damaged]:
        self._buffer += data
        found: list[Frame | Damaged] = []
        while start := _START.search(self._buffer):
            self._buffer = self._buffer[start.start() :]
            body = self._buffer[2:]
            address_end = 6 if body[0] & LONG else 2
            count_at = address_end + (body[0] >> 5 & 3) + 1
            if len(body) <= count_at or len(body) < (end := count_at + body[count_at] + 2):
                return found
            kind, payload = Kind(body[0] & 7), body[count_at + 1 : end - 1]
            if reduce(xor, body[:end]) or (kind is not Kind.REQUEST and len(payload) < 2):
                found.append(Damaged("a reply was damaged (bad checksum)"))
                self._buffer = body
                continue
            address = bytes([body[1] & 0x3F]) + body[2:address_end]
            flags = bool(body[1] & PRIMARY), bool(body[1] & BURSTING)
            found.append(Frame(kind, address, body[count_at - 1], payload, *flags))
            self._buffer = body[end:]
        self._buffer = self._buffer[-2:]
        return found

    def silence(self) -> list[Frame | Damaged]:
        """The line has gone quiet, so a frame that is still open will never end."""
        found: list[Frame | Damaged] = []
        while _START.match(self._buffer):
            self._buffer = self._buffer[2:]
            found += [Damaged("a reply was cut short"), *self.feed(b"")]
        self._buffer = b""
        return found
