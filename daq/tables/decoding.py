"""From a text file's bytes, in whatever encoding, to UTF-8 with plain line ends."""

import codecs
import re

from daq.errors import InputError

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
_SAMPLE = 20_000
_NOT_TEXT = "it is not a text file or an Excel workbook, or it is damaged. Save it again as CSV or .xlsx."


def plain_text(data: bytes, notes: list[str]) -> bytes:
    data = _as_utf8(data, notes).rstrip(b"\0\x1a")  # left by a power cut, and by DOS
    if not data.isascii():
        for invisible in ("\ufeff", "\u200b", "\u200e", "\u200f"):
            data = data.replace(invisible.encode(), b"")
        data = data.replace("\xa0".encode(), b" ").replace("\u202f".encode(), b" ")
    for control in (b"\0", b"\x1e", b"\x1f"):
        if (place := data.find(control)) >= 0:
            row = data.count(b"\n", 0, place) + 1
            raise InputError(f"row {row} holds a control character, so {_NOT_TEXT}")
    if b"\r" in data:
        data = data.replace(b"\r", b"" if b"\n" in data and not re.search(rb"\r[^\r\n]", data) else b"\n")
    return data


def _as_utf8(data: bytes, notes: list[str]) -> bytes:
    if wide := _wide_encoding(data[:_SAMPLE]):
        try:
            return data.decode(wide).encode()
        except UnicodeError:
            raise InputError(_NOT_TEXT) from None
    try:
        if not data.isascii():
            data.decode()
    except UnicodeDecodeError:
        page = _code_page(data[:_SAMPLE])
        notes.append(f"The file does not state its encoding; it was read as {page}.")
        return data.decode(page, errors="replace").encode()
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
    for page, telltale in _TELLTALES.items():
        if re.search(telltale, sample):
            return page
    if re.search(rb"[\xc0-\xff]{4}", sample):  # whole words of another alphabet
        from charset_normalizer import from_bytes

        if best := from_bytes(sample).best():
            return best.encoding
    return "cp1252"
