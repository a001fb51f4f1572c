"""From a text file's bytes, in whatever encoding, to UTF-8 with plain line ends."""

import codecs
import re
from collections.abc import Iterator
from typing import BinaryIO

from daq.errors import InputError
from daq.tables.limits import MOST_BYTES, MOST_ROW_BYTES, require_within

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# A file does not say which code page it uses, but the sign in °C, m³ or µm gives some away.
_TELLTALES = {
    "cp850": rb"\xf8[CF]\b|m\xfc/|\b\xe6m\b",
    "mac_roman": rb"\xa1[CF]\b",
    "gbk": rb"\xa1\xe3C|\xa1\xe6",
    "cp932": rb"\x81\x8bC|\x81\x8e",
}
# So do the words for time, flow and pressure.
_WORDS = {
    "gbk": "时间 流量 压力",
    "cp932": "時間 流量 圧力",
    "cp950": "時間 流量 壓力",
    "cp949": "시간 유량 압력",
}
PIECE = 2_000_000  # bytes
_SAMPLE = 20_000
_NOT_TEXT = "it is not a text file or an Excel workbook, or it is damaged. Save it again as CSV or .xlsx."


def plain_pieces(file: BinaryIO, notes: list[str]) -> Iterator[bytes]:
    """Whole rows, a few megabytes at a time."""
    page, rows = "", 0
    for data in _whole_rows(file):
        try:
            if not data.isascii():
                data.decode()
        except UnicodeDecodeError as error:
            if not page:
                page = _code_page(data[max(error.start - _SAMPLE // 2, 0) :][:_SAMPLE])
                notes.append(f"The file does not state its encoding; it was read as {page}.")
            data = data.decode(page, errors="replace").encode()
        data = _plain(data, rows)
        rows += data.count(b"\n")
        yield data


def _whole_rows(file: BinaryIO) -> Iterator[bytes]:
    more, rest, size = file.read(PIECE), b"", 0
    wide = _wide_encoding(more[:_SAMPLE])
    decoder = codecs.getincrementaldecoder(wide)() if wide else None
    while more:
        require_within(size := size + len(more), MOST_BYTES, "bytes")  # a pipe states no size
        following = file.read(PIECE)
        try:
            data = rest + (decoder.decode(more, not following).encode() if decoder else more)
        except UnicodeError:
            raise InputError(_NOT_TEXT) from None
        if following:
            end = data.rfind(b"\n") + 1 or data.rstrip(b"\r").rfind(b"\r") + 1
            data, rest = data[:end], data[end:]
            require_within(len(rest), MOST_ROW_BYTES, "bytes in one row")
        else:
            data = data.rstrip(b"\0\x1a")  # left by a power cut, and by DOS
        if data:
            yield data
        more = following


def _plain(data: bytes, rows_before: int) -> bytes:
    if not data.isascii():
        for invisible in ("\ufeff", "\u200b", "\u200e", "\u200f"):
            data = data.replace(invisible.encode(), b"")
        data = data.replace("\xa0".encode(), b" ").replace("\u202f".encode(), b" ")
    for control in (b"\0", b"\x1e", b"\x1f"):
        if (place := data.find(control)) >= 0:
            row = rows_before + data.count(b"\n", 0, place) + 1
            raise InputError(f"row {row} holds a control character, so {_NOT_TEXT}")
    if b"\r" in data:
        data = data.replace(b"\r", b"" if b"\n" in data and not re.search(rb"\r[^\r\n]", data) else b"\n")
    return data


def _wide_encoding(sample: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0:200:2].count(0), sample[1:200:2].count(0)
    if abs(even - odd) > len(sample[:200]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _code_page(sample: bytes) -> str:
    if re.search(rb"\xef\xbb\xbf|\xc2[\xb0-\xb7]", sample):  # UTF-8's own signs, with a stray byte elsewhere
        return "utf-8"
    for page, words in _WORDS.items():
        if any(word.encode(page) in sample for word in words.split()):
            return page
    for page, telltale in _TELLTALES.items():
        if re.search(telltale, sample):
            return page
    if re.search(rb"[\xc0-\xff]{4}", sample):  # whole words of another alphabet
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding
    return "cp1252"
