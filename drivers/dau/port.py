"""A VISA resource as a line of text. One thread at a time may use it."""

import contextlib
import select
import socket
import threading
from collections.abc import Iterator
from typing import Any, Literal

from drivers.dau.replies import BadReplyError
from drivers.errors import InstrumentError, LineError
from drivers.traffic import Tap

FlowControl = Literal["none", "xon_xoff", "rts_cts", "dtr_dsr"]

OPEN_TIMEOUT_MS = 3000
_opening = threading.Lock()


class NoReplyError(BadReplyError):
    pass


def is_byte_stream(resource: str) -> bool:
    """True for RS-232 and for a raw socket, which may lead to RS-232 through a device server."""
    return resource.upper().startswith("ASRL") or resource.upper().endswith("::SOCKET")


class VisaPort:
    def __init__(
        self,
        resource: str,
        *,
        baud: int = 57600,
        flow_control: FlowControl = "xon_xoff",
        timeout: float = 2.0,
        library: str = "@py",
        tap: Tap = lambda direction, data: None,
    ) -> None:
        self.name = resource
        self.is_byte_stream = is_byte_stream(resource)
        self._baud, self._flow_control, self._library = baud, flow_control, library
        self._timeout, self._timeout_set = timeout, 0.0
        self._tap = tap
        self._resource: Any = None
        self._socket: socket.socket | None = None
        self._awaits_first_byte = False

    def open(self) -> None:
        import pyvisa

        with self._failures("cannot be opened"):
            with _opening:  # the manager is never closed: that would close every port in the process
                manager = pyvisa.ResourceManager(self._library)
            self._resource = manager.open_resource(self.name, open_timeout=OPEN_TIMEOUT_MS)
            self._resource.read_termination = "\n"
            self._set_timeout(self._timeout)
            session = getattr(manager.visalib, "sessions", {}).get(self._resource.session)
            interface: Any = getattr(session, "interface", None)  # only pyvisa-py has one
            if self.name.upper().startswith("ASRL"):
                if interface is not None:
                    interface.exclusive = True  # two readers would each get part of the readings
                self._resource.baud_rate = self._baud
                self._resource.flow_control = pyvisa.constants.ControlFlow[self._flow_control]
            elif isinstance(interface, socket.socket):
                self._socket = interface

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._resource.close()
        self._resource, self._socket, self._timeout_set = None, None, 0.0

    def write(self, data: bytes) -> None:
        self._tap("sent", data)
        with self._failures("cannot be written to"):
            self._resource.write_raw(data)
        self._awaits_first_byte = True

    def read_line(self, extra_time: float = 0.0) -> bytes:
        """The time-out runs on while bytes arrive, so a long reply needs `extra_time`."""
        timeout = self._timeout + extra_time
        with self._failures("cannot be read"):
            if self._socket and self._awaits_first_byte:
                self._await(self._socket, timeout)
            self._set_timeout(timeout)
            line: bytes = self._resource.read_raw()
        self._tap("received", line)
        return line

    def device_clear(self) -> None:
        """Stops any scan and empties the unit's buffers. The outputs stay as they are."""
        if self.is_byte_stream:  # pyvisa's clear() sends nothing here, and never ends on a closed socket
            self.write(b"\x03\n")
        else:
            with self._failures("cannot be cleared"):
                self._resource.clear()

    def _await(self, connection: socket.socket, timeout: float) -> None:
        """pyvisa-py would spin on a closed socket until its time-out, and then call it a time-out."""
        self._awaits_first_byte = False
        if not select.select([connection], [], [], timeout)[0]:
            raise NoReplyError("no reply came in time")
        if not connection.recv(1, socket.MSG_PEEK):
            raise ConnectionError("the other end closed the connection")

    def _set_timeout(self, seconds: float) -> None:
        if seconds != self._timeout_set:  # setting it reconfigures a serial port
            self._resource.timeout = round(seconds * 1000)
            self._timeout_set = seconds

    @contextlib.contextmanager
    def _failures(self, what: str) -> Iterator[None]:
        from pyvisa.constants import StatusCode

        try:
            yield
        except InstrumentError:
            raise
        except Exception as error:  # the back ends raise their own kinds, and plain Exception too
            if getattr(error, "error_code", None) == StatusCode.error_timeout:
                raise NoReplyError("no reply came in time") from error
            raise LineError(
                f"{self.name} {what} ({error}). Check the cable or adapter and the name of the port, "
                "and that no other program is using it."
            ) from error
