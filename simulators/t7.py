"""A LabJack T7 on Ethernet: its registers on one port, and its stream on another."""

import struct
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from analysis.arrays import Floats
from simulators.wire import Line

# For the 10 V range: the slopes above and below the centre, the centre, and an offset. Not the nominal ones.
CALIBRATION = (3.1612e-4, -3.1598e-4, 33_481.0, -10.579)
RANGES = (10.0, 1.0, 0.1, 0.01)
FLASH = 0x3C4000
DROPPED_TIME = 0.3  # s of scans that a full buffer costs
_FIXED = {55100: ("I", 0x00112233), 60000: ("f", 7), 60004: ("f", 1.0299), 60028: ("I", 470012345)}
_WRITABLE = (
    range(4002, 4026),
    range(4100, 4356),
    range(40000, 40028),
    range(41000, 41014),
    range(61810, 61812),
)
_ENABLE, _LAST_ERROR = 4990, 55000


def watermark(scans: NDArray[np.int64], position: int) -> NDArray[np.int64]:
    """Four bits that follow from a sample's place in the stream, so that a recording can be audited."""
    mixed = (scans * 14 + position) * 40_503 % 1_000_003
    return mixed * mixed % 1_000_003 % 16


class _RefusedError(Exception):
    """With the T7's own error code."""


class _StreamPort(Line):
    FAULTS: ClassVar[dict[str, str]] = {}

    def receive(self, data: bytes) -> None:
        """It only sends."""


class LabJackT7(Line):
    """`inputs[n](times)` gives the volts on AINn. Serve `stream` too. Its clock gains by `drift`."""

    FAULTS: ClassVar[dict[str, str]] = Line.FAULTS | {
        "buffer_full": "the network stalls, so that scans are dropped and marked (happens once)",
        "lost_packet": "a packet of the stream goes missing (happens once)",
        "scan_overlap": "the stream stops, as it does when the rate is too high (happens once)",
        "power_cut": "it restarts, and forgets its stream (happens once)",
        "erased_calibration": "its flash memory is blank",
        "watermark": "the lowest four bits of each sample say where in the stream it belongs",
    }

    def __init__(
        self, inputs: Mapping[int, Callable[[Floats], Floats]], *, drift: float = 25e-6, seed: int = 0
    ) -> None:
        super().__init__()
        self.inputs, self._clock_rate, self._noise = inputs, 1 + drift, np.random.default_rng(seed)
        self.stream = _StreamPort()
        self.stream.faults = self.faults  # one cable
        self.streaming = False
        self._memory = bytearray(2 << 16)
        self._request = b""
        self._buffer, self._counter = bytearray(), 0
        self._gap = (0, 0)  # the bytes before a marker, and the scans skipped
        for address, (layout, value) in _FIXED.items():
            self._put(address, layout, value)

    def connected(self) -> None:
        super().connected()
        self._request = b""

    def set_fault(self, name: str, on: bool = True) -> None:
        super().set_fault(name, on)
        if self._happens("power_cut"):
            self.streaming = False
            self.hang_up()
            self.stream.hang_up()

    def receive(self, data: bytes) -> None:
        self._request += data
        while len(self._request) >= 6 and len(self._request) >= (
            end := 6 + int.from_bytes(self._request[4:6])
        ):
            frame, self._request = self._request[:end], self._request[end:]
            if len(frame) < 12:
                continue
            try:
                reply = self._answer(frame[7:])
            except _RefusedError as error:
                self._put(_LAST_ERROR, "H", error.args[0])
                reply = bytes([frame[7] | 0x80, 2 if error.args[0] < 2600 else 4])
            self.send(frame[:4] + struct.pack(">HB", len(reply) + 1, frame[6]) + reply)

    def step(self, now: float) -> None:
        self.now = self.stream.now = now
        if not self.streaming:
            return
        if self._happens("scan_overlap"):
            self._send_packet(b"", 2942)
            self.streaming = False
            return
        if self._happens("buffer_full"):
            self._gap = len(self._buffer), min(round(DROPPED_TIME * self._rate), 0xFFFF)
            self._buffer += b"\xff\xff" * len(self._list)
            self._scans += self._gap[1]
        scans = np.arange(self._scans, int((now - self._started) * self._clock_rate * self._rate))
        if len(scans):
            self._scans += len(scans)
            self._buffer += np.column_stack(
                [self._sample(scans, at) for at in range(len(self._list))]
            ).tobytes()
        size = 2 * int(self._get(4006, "I"))
        while len(self._buffer) >= size:
            before, skipped = self._gap
            status = 0 if not skipped else 2941 if before < size else 2940
            self._send_packet(bytes(self._buffer[:size]), status, skipped if status == 2941 else 0)
            self._gap = (before - size, skipped) if status == 2940 else (0, 0)
            del self._buffer[:size]

    def _sample(self, scans: NDArray[np.int64], position: int) -> NDArray[np.void]:
        number = self._list[position]
        volts = self._volts(number, self._started + scans / (self._rate * self._clock_rate))
        rising, falling, centre, _ = CALIBRATION
        volts *= 10 / (self._get(40000 + 2 * number, "f") or 10)
        counts = (
            centre + volts / np.where(volts >= 0, rising, -falling) + self._noise.normal(0, 1, len(scans))
        )
        whole = np.clip(counts.round(), 0, 0xFFFE).astype(np.int64)
        if "watermark" in self.faults:
            whole = np.minimum(whole // 16 * 16 + watermark(scans, position), 0xFFFE)
        return whole.astype(">u2").view("V2")  # as bytes, which stacking leaves in this order

    def _volts(self, number: int, times: Floats) -> Floats:
        def terminal(each: int) -> Floats:
            return np.zeros(len(times)) + (self.inputs[each](times) if each in self.inputs else 0.0)

        differential = self._get(41000 + number, "H") == number + 1
        return terminal(number) - terminal(number + 1) if differential else terminal(number)

    def _send_packet(self, samples: bytes, status: int, extra: int = 0) -> None:
        self._counter = (self._counter + 1) % 0x10000
        backlog = min(len(self._buffer) - len(samples), 0xFFFF)
        head = struct.pack(
            ">HHHBBBBHHH", self._counter, 0, 10 + len(samples), 1, 76, 16, 0, backlog, status, extra
        )
        if self._get(4016, "I") == 1 and not self._happens("lost_packet"):
            self.stream.send(head + samples)

    def _answer(self, request: bytes) -> bytes:
        function, address, count = struct.unpack_from(">BHH", request)
        if function in (3, 4) and 0 < count <= 127:
            return bytes([function, 2 * count]) + self._read(address, count)
        if function != 16 or len(request) != 6 + 2 * count:
            raise _RefusedError(1201)
        if (address, count) == (_ENABLE, 2):
            self._enable(any(request[6:]))
        elif not any(address in each and address + count <= each.stop for each in _WRITABLE):
            raise _RefusedError(1202)
        elif self.streaming and address < 61810:
            raise _RefusedError(2605)
        self._memory[2 * address : 2 * (address + count)] = request[6:]
        if address == 4002 and (rate := self._get(4002, "f")) > 152.588:  # the period is in steps of 100 ns
            self._put(4002, "f", 1e7 / max(round(1e7 / rate), 1))
        return request[:5]

    def _read(self, address: int, count: int) -> bytes:
        if address == 61812:
            numbers = [
                each * (1 if at == 2 else span / 10) for span in RANGES for at, each in enumerate(CALIBRATION)
            ]
            flash = b"" if "erased_calibration" in self.faults else struct.pack(">32f", *numbers, *numbers)
            return flash[int(self._get(61810, "I")) - FLASH :][: 2 * count].ljust(2 * count, b"\xff")
        if address + count <= 28 and not (address % 2 or count % 2):
            if self.streaming:
                raise _RefusedError(2605)
            numbers = [
                self._volts(each // 2, np.array([self.now]))[0] for each in range(address, address + count, 2)
            ]
            return struct.pack(f">{len(numbers)}f", *numbers)
        if address not in (*_FIXED, _ENABLE, _LAST_ERROR) and not any(address in each for each in _WRITABLE):
            raise _RefusedError(1202)
        return bytes(self._memory[2 * address : 2 * (address + count)])

    def _enable(self, on: bool) -> None:
        if on == self.streaming:
            raise _RefusedError(2605 if on else 2620)
        if on:
            length, self._rate = int(self._get(4004, "I")), self._get(4002, "f")
            self._list = [int(self._get(4100 + 2 * at, "I")) // 2 for at in range(min(length, 128))]
            if not self._list or max(self._list) > 13 or not 0 < self._get(4006, "I") <= 512:
                raise _RefusedError(2607)
            if not 0 < self._rate * length <= 100_500:
                raise _RefusedError(2608)
            self._started, self._scans, self._counter = self.now, 0, 0xFFF0  # so that it soon wraps
            self._buffer, self._gap = bytearray(), (0, 0)
        self.streaming = on

    def _get(self, address: int, layout: str) -> float:
        return struct.unpack_from(f">{layout}", self._memory, 2 * address)[0]

    def _put(self, address: int, layout: str, value: float) -> None:
        struct.pack_into(f">{layout}", self._memory, 2 * address, value)
