"""The unit's replies, parsed strictly: RS-232 has no checksum, so the form is the only check there is."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drivers.errors import BadReplyError, InstrumentError

OVERLOAD = 9e37
_VALUE = rb"[+-]\d\.\d{8,9}E[+-]\d\d"
_READING = _VALUE + rb",\d{1,12}\.\d{3},[1-3]\d\d"
_STAMPED = re.compile(_READING + rb"(?:," + _READING + rb")*")
_BARE = re.compile(_VALUE + rb"(?:," + _VALUE + rb")*")


class ScanLostError(InstrumentError):
    """The unit is no longer running the scan that it was given."""


class Readings(NamedTuple):
    value: NDArray[np.float64]  # NaN for an overload
    stamp: NDArray[np.float64]  # seconds from the start of the scan, by the unit's clock
    channel: NDArray[np.int64]


class QueuedError(NamedTuple):
    code: int
    text: str

    def __str__(self) -> str:
        return f"{self.code} {self.text}"


def _match(pattern: bytes, reply: bytes, expected: str) -> re.Match[bytes]:
    if match := re.fullmatch(pattern, reply.strip(), re.DOTALL):
        return match
    raise BadReplyError(f"the reply {reply[:40]!r} is not {expected}")


def block(reply: bytes) -> bytes:
    """The payload of '#', a digit d, d digits of length, and the payload."""
    match = _match(rb"#([1-9])(\d.*)", reply, "a block")
    count, payload = match[2][: int(match[1])], match[2][int(match[1]) :]
    if len(count) != int(match[1]) or not count.isdigit() or int(count) != len(payload):
        raise BadReplyError("a block is not as long as it says")
    return payload


def readings(reply: bytes) -> Readings:
    """The reply to R?, with relative time and channel switched on."""
    payload = block(reply)
    if _BARE.fullmatch(payload):
        raise ScanLostError(
            "its readings have lost their time stamps, as after a power dip. Check its mains lead."
        )
    if payload and not _STAMPED.fullmatch(payload):
        raise BadReplyError("a block holds something other than readings")
    value, stamp, channel = np.array(payload.split(b",") if payload else [], np.float64).reshape(-1, 3).T
    if np.any(np.diff(stamp) <= 0):
        raise BadReplyError("the time stamps in a block do not rise")
    return Readings(np.where(np.abs(value) > OVERLOAD, np.nan, value), stamp, channel.astype(np.int64))


def identity(reply: bytes) -> list[str]:
    """Maker, model, serial number and firmware, of the unit or of a card. An empty slot is model '0'."""
    match = _match(rb"([A-Za-z][ -+\--~]*)" + rb",([ -+\--~]+)" * 3, reply, "an identity")
    return [field.decode("ascii").strip() for field in match.groups()]


def error(reply: bytes) -> QueuedError:
    match = _match(rb'([+-]?\d{1,5}),"([ -~]*)"', reply, "an entry of the error queue")
    return QueuedError(int(match[1]), match[2].decode("ascii"))


def integers(reply: bytes) -> list[int]:
    match = _match(rb"[+-]?\d{1,12}(?:,[+-]?\d{1,12})*", reply, "a list of whole numbers")
    return [int(field) for field in match[0].split(b",")]


def number(reply: bytes) -> float:
    return float(_match(_VALUE + rb"|[+-]?\d{1,12}(?:\.0+)?", reply, "a number")[0])
