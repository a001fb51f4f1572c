"""The serial port and the modem on it."""

import contextlib
import time
from collections.abc import Iterator

import serial

from drivers.errors import LineError

CHARACTER_TIME = 11 / 1200


class Modem:
    """`port` is a serial port's name, or socket://host:port for a serial device server."""

    def __init__(self, port: str, *, rts_keying: bool = False) -> None:
        self.name = port
        self.rts_keying = rts_keying
        self._port: serial.SerialBase = serial.Serial()  # closed until `open`
        self._leaving_until = 0.0

    def open(self) -> None:
        with self._line_errors():
            # One short time-out for good: changing it sets the whole port up again, which can flick RTS.
            self._port = serial.serial_for_url(
                self.name, 1200, parity="O", timeout=0.02, write_timeout=2, exclusive=True, do_not_open=True
            )
            self._port.dtr, self._port.rts = True, False  # power the modem, and listen
            self._port.open()

    def close(self) -> None:
        self._let_bytes_leave()
        with contextlib.suppress(LineError), self._line_errors():
            self._port.close()

    def send(self, data: bytes) -> None:
        with self._line_errors():
            if not self.rts_keying:
                self._write(data)
                return
            self._port.rts = True
            try:
                self._write(data)
                self._let_bytes_leave()
            finally:
                self._port.rts = False

    def _write(self, data: bytes) -> None:
        self._leaving_until = time.perf_counter() + (len(data) + 2) * CHARACTER_TIME
        self._port.write(data)

    def _let_bytes_leave(self) -> None:
        """Timed, because flush() can return before a USB adapter has sent the checksum."""
        time.sleep(max(0.0, self._leaving_until - time.perf_counter()))

    def receive(self, *, wait: bool = True) -> bytes:
        """What has arrived. With `wait`, a first byte is given a moment to come."""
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
                f"The HART modem on {self.name} cannot be used ({error}). Check that it is plugged in, "
                "that this is its port, and that no other program has it open."
            ) from error
