"""How a number lies in a device's registers. There is no I/O here."""

import struct
from collections.abc import Iterable, Sequence
from typing import Literal, get_args

TableName = Literal["input", "holding", "coil", "discrete"]
Format = Literal["float32", "float64", "int16", "uint16", "int32", "uint32", "int64", "uint64", "bit"]
# The bytes as they arrive, A being the most significant. CDAB has the low word first, at any length.
Order = Literal["ABCD", "CDAB", "BADC", "DCBA"]

BIT_TABLES: tuple[TableName, ...] = ("coil", "discrete")
ORDERS: tuple[Order, ...] = get_args(Order)
LONGEST_READ = 32  # registers: few enough that a waiting Stop is not held up, even at 9600 baud
_CODES = dict(zip(get_args(Format), "fdhHiIqQH", strict=True))


def length(number_format: Format) -> int:
    """In registers."""
    return struct.calcsize(">" + _CODES[number_format]) // 2


def in_order(words: Sequence[int], order: Order) -> bytes:
    """The most significant byte first."""
    words = words[::-1] if order in ("CDAB", "DCBA") else words
    return b"".join(word.to_bytes(2, "little" if order in ("BADC", "DCBA") else "big") for word in words)


def decode(words: Sequence[int], number_format: Format, order: Order) -> float:
    if number_format == "bit":
        return words[0]
    return struct.unpack(">" + _CODES[number_format], in_order(words, order))[0]


def pattern(number: float, number_format: Format) -> bytes:
    """The bytes that stand for a number, the most significant first. A signed format takes 0x8000 as well
    as -32768, since manuals give either. Raises ValueError if the format cannot hold the number."""
    code = _CODES[number_format]
    if code not in "fd" and number == int(number):
        number, code = int(number), code.upper() if number >= 0 else code.lower()
    try:
        return struct.pack(">" + code, number)
    except (struct.error, OverflowError):
        raise ValueError(f"{number} does not fit the format {number_format}.") from None


def spans(wanted: Iterable[range], widest_gap: int = 0) -> list[range]:
    """The fewest reads that cover these registers. No number is split between two."""
    found: list[range] = []
    for each in sorted(wanted, key=lambda span: (span.start, span.stop)):
        if (
            found
            and each.start - found[-1].stop <= widest_gap
            and each.stop - found[-1].start <= LONGEST_READ
        ):
            found[-1] = range(found[-1].start, max(each.stop, found[-1].stop))
        else:
            found.append(each)
    return found
