"""The T7's registers, over Modbus TCP. One thread at a time may use it."""

import contextlib
import socket
import struct
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from drivers.errors import InstrumentError, LineError, RefusedError
from drivers.t7.stream import RANGES, Calibration
from drivers.traffic import Tap

FASTEST = 100_000  # samples a second, of all inputs together
MOST_IN_A_PACKET = 512
SINGLE_ENDED = 199
NOT_STREAMING = 2620
_ERRORS = {
    2605: "it is streaming for another program. Close that, or switch the T7 off and on",
    2607: "the list of inputs is not allowed",
    2608: "the rate is too high for these inputs. Lower it, or use the 10 V range",
}


class AnalogInput(NamedTuple):
    number: int
    range: float = 10.0
    differential: bool = False


class RegisterError(RefusedError):
    def __init__(self, address: int, code: int) -> None:
        super().__init__(
            f"it refused register {address}: {_ERRORS.get(code, 'no reason is known')} (error {code})."
        )
        self.code = code


@contextlib.contextmanager
def network_errors(host: str, port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        raise LineError(
            f"{host}:{port} does not answer ({error}). Check the address, the Ethernet cable and the T7's "
            "power, and that no other program is using it."
        ) from error


class T7:
    def __init__(self, host: str, port: int, timeout: float, tap: Tap) -> None:
        self._address, self._timeout, self._tap = (host, port), timeout, tap
        self._socket: socket.socket | None = None
        self._transaction = 0

    def open(self) -> str:
        """Returns its identity. Nothing is written to anything but a T7."""
        with network_errors(*self._address):
            self._socket = socket.create_connection(self._address, self._timeout)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(RefusedError):
            if self._read(55100, "I") == (0x00112233,) and self._read(60000, "f") == (7,):
                (serial,), (firmware,) = self._read(60028, "I"), self._read(60004, "f")
                return f"LabJack T7, serial {serial}, firmware {firmware:.4f}"
        raise InstrumentError(f"{self._address[0]} is not a LabJack T7. Check the address.")

    def close(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None

    def calibration(self) -> dict[float, Calibration]:
        """By range. A stream's samples are raw counts, which only these turn into volts."""
        numbers: list[float] = []
        for count in (13, 3):
            self._write(61810, "I", 0x3C4000 + 4 * len(numbers))
            numbers += self._read(61812, f"{count}f")
        found = {span: Calibration(*numbers[4 * at : 4 * at + 3]) for at, span in enumerate(RANGES)}
        for span, each in found.items():
            if not np.allclose(each, (3.158e-5 * span, -3.158e-5 * span, 33523), rtol=0.05, atol=0):
                raise InstrumentError(
                    f"its stored calibration for {span:g} V is not believable. Have it serviced."
                )
        return found

    def configure(self, inputs: Sequence[AnalogInput], rate: float, packet: int) -> float:
        """Makes an endless stream ready, and returns the scans a second that its clock can really give."""
        for each in inputs:
            self._write(40000 + 2 * each.number, "f", each.range)
            self._write(41000 + each.number, "H", each.number + 1 if each.differential else SINGLE_ENDED)
        # Then: automatic settling, the quickest resolution, the largest buffer, its own clock, push to the
        # stream port, a zero that has to be written, and no end.
        self._write(4002, "fIIfIIIIII", rate, len(inputs), packet, 0, 0, 32768, 0, 1, 0, 0)
        self._write(4024, "I", 0)  # no trigger
        self._write(4100, f"{len(inputs)}I", *(2 * each.number for each in inputs))
        (true_rate,) = self._read(4002, "f")
        if not abs(true_rate / rate - 1) < 0.05:
            raise InstrumentError(f"it would scan at {true_rate:g} Hz, not {rate:g} Hz. Choose another rate.")
        return true_rate

    def start(self) -> None:
        self._write(4990, "I", 1)

    def stop(self) -> None:
        try:
            self._write(4990, "I", 0)
        except RegisterError as error:
            if error.code != NOT_STREAMING:
                raise

    def _read(self, address: int, layout: str) -> tuple[Any, ...]:
        size = struct.calcsize(f">{layout}")
        reply = self._exchange(address, struct.pack(">BHH", 3, address, size // 2))
        if reply[:2] != bytes([3, size]) or len(reply) != 2 + size:
            raise self._garbled()
        return struct.unpack(f">{layout}", reply[2:])

    def _write(self, address: int, layout: str, *values: float) -> None:
        data = struct.pack(f">{layout}", *values)
        head = struct.pack(">BHH", 16, address, len(data) // 2)
        if self._exchange(address, head + bytes([len(data)]) + data) != head:
            raise self._garbled()

    def _exchange(self, address: int, request: bytes) -> bytes:
        self._transaction = (self._transaction + 1) % 0x10000
        frame = struct.pack(">HHHB", self._transaction, 0, len(request) + 1, 1) + request
        self._tap("sent", frame)
        assert self._socket
        with network_errors(*self._address), self._socket.makefile("rb") as replies:
            self._socket.sendall(frame)
            if len(head := replies.read(7)) < 7:
                raise ConnectionError("it closed the connection")
            if head[:5] != frame[:4] + b"\0" or head[5] < 3:
                raise self._garbled()
            reply = replies.read(head[5] - 1)
        self._tap("received", head + reply)
        if reply[:1] == bytes([request[0] | 0x80]):
            raise RegisterError(address, 0 if address == 55000 else self._read(55000, "H")[0])
        return reply

    def _garbled(self) -> LineError:
        return LineError(
            f"{self._address[0]} does not reply as a LabJack T7 does. Check the address and port."
        )
