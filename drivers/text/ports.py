"""The lines of a text instrument, over a serial port, a socket or VISA. One thread at a time may use one."""

import contextlib
import re
import time
from collections.abc import Iterator
from typing import NamedTuple

import serial

from drivers.errors import LineError
from drivers.traffic import Tap
from drivers.visa import ADAPTER_DELAY, FlowControl, NoReplyError, VisaPort

GLANCE = 0.02  # s; the one time-out that the port ever has, since changing it reconfigures the port
SETTLING = 0.15  # s of silence, which shows that no line is under way
LONGEST_LINE = 1024
_LINE_END = re.compile(rb"[\r\n\x03]")


class Framing(NamedTuple):
    baud: int = 9600
    data_bits: int = 8
    parity: str = "N"
    stop_bits: int = 1
    flow_control: FlowControl = "none"


def is_visa(port: str) -> bool:
    return "::" in port and "://" not in port


class StreamPort:
    """`name` is a serial port's, or socket://host:port."""

    def __init__(self, name: str, framing: Framing, tap: Tap) -> None:
        self.name, self._framing, self._tap = name, framing, tap
        self._port: serial.SerialBase = serial.Serial()  # closed until `open`
        self._unended = b""
        self._headless = False  # the line under way has lost its beginning: 23.4 of 123.4
        self._leaving_until = 0.0

    def open(self) -> None:
        baud, data_bits, parity, stop_bits, flow = self._framing
        with self._line_errors():
            self._port = serial.serial_for_url(
                self.name, baud, data_bits, parity, stop_bits, GLANCE, flow == "xon_xoff", flow == "rts_cts",
                write_timeout=2, dsrdtr=flow == "dtr_dsr", exclusive=True,
            )  # fmt: skip
        self._unended, self._headless = b"", True
        until = time.perf_counter() + SETTLING
        while not self._unended and time.perf_counter() < until:
            self._unended = self._receive(wait=True)
        self._headless = bool(self._unended)

    def close(self) -> None:
        time.sleep(max(self._leaving_until - time.perf_counter(), 0.0))
        with contextlib.suppress(Exception):
            self._port.close()

    def send(self, data: bytes) -> None:
        self._tap("sent", data)
        with self._line_errors():
            self._port.write(data)
        begun = max(time.perf_counter() + ADAPTER_DELAY, self._leaving_until)
        self._leaving_until = begun + len(data) * 11 / self._framing.baud

    def lines(self, wait: bool = True) -> list[bytes]:
        """Those that have ended. With `wait`, a first byte is given a moment to come."""
        *ended, self._unended = _LINE_END.split(self._unended + self._receive(wait))
        if ended and self._headless:
            ended, self._headless = ended[1:], False
        if len(self._unended) > LONGEST_LINE:
            ended, self._unended, self._headless = [*ended, self._unended], b"", True
        for line in filter(None, ended):
            self._tap("received", line)
        return [line for line in ended if line]

    def forget(self) -> None:
        """What has come so far answers no query that is still to be sent."""
        self.lines(wait=False)
        self._headless |= bool(self._unended.strip(b" >\x00"))  # but for a prompt
        self._unended = b""

    def _receive(self, wait: bool) -> bytes:
        with self._line_errors():
            data = self._port.read(1) if wait else b""
            while len(data) < 4096 and (waiting := self._port.in_waiting):
                data += self._port.read(waiting)
            return data

    @contextlib.contextmanager
    def _line_errors(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # pyserial lets each platform's own errors through
            raise LineError(
                f"{self.name} cannot be used ({error}). Check the cable or adapter and the name of the port, "
                "and that no other program is using it."
            ) from error


class MessagePort:
    """GPIB, USB or VXI-11, where an instrument speaks only when it is asked."""

    def __init__(self, name: str, library: str, timeout: float, tap: Tap) -> None:
        self.name = name
        self._port = VisaPort(name, timeout=timeout, library=library, tap=tap)
        self.open, self.close, self.send = self._port.open, self._port.close, self._port.write

    def lines(self, wait: bool = True) -> list[bytes]:
        with contextlib.suppress(NoReplyError):
            return [self._port.read_line()] if wait else []
        return []

    def forget(self) -> None:
        """The instrument itself drops an unread reply when the next query comes."""
