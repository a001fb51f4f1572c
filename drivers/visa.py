"""A VISA resource as a line of text. One thread at a time may use it. Only opening it loads pyvisa."""

import contextlib
import select
import socket
import threading
import time
from collections.abc import Iterator
from typing import Any, Literal

from drivers.errors import BadReplyError, InstrumentError, LineError
from drivers.traffic import Tap

FlowControl = Literal["none", "xon_xoff", "rts_cts", "dtr_dsr"]

OPEN_TIMEOUT_MS = 3000
ADAPTER_DELAY = 0.02  # s for which a USB adapter may hold bytes that the system counts as sent
_MAKERS_VISA = 'Install Keysight IO Libraries or NI-VISA, and set visa_library = "@ivi"'
_NEEDS = {  # what pyvisa-py lacks by itself, by the start of the resource's name
    "USB": f"USB needs more software. {_MAKERS_VISA}; or install libusb and PyUSB (pip install pyusb).",
    "GPIB": f"GPIB needs the adapter maker's software. {_MAKERS_VISA}.",
}
_opening = threading.Lock()


class NoReplyError(BadReplyError):
    pass


def is_byte_stream(resource: str) -> bool:
    """True for RS-232 and for a raw socket, which may lead to RS-232 through a device server."""
    return resource.upper().startswith("ASRL") or resource.upper().endswith("::SOCKET")


def _backend_has(kind: str) -> bool:
    from pyvisa.constants import InterfaceType
    from pyvisa_py.sessions import Session

    return (InterfaceType[kind.lower()], "INSTR") in dict(Session.iter_valid_session_classes())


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
        self._character_time = 11 / baud if resource.upper().startswith("ASRL") else 0.0
        self._leaving_until = 0.0

    def open(self) -> None:
        import pyvisa

        with self._failures("cannot be opened"):
            manager = self._manager()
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

    def _manager(self) -> Any:
        import pyvisa

        try:
            with _opening:  # it is never closed: that would close every port in the process
                manager = pyvisa.ResourceManager(self._library)
        except (OSError, ValueError) as error:
            raise LineError(
                f"the VISA library '{self._library}' cannot be loaded. {_MAKERS_VISA}; or remove "
                "visa_library."
            ) from error
        for kind, cure in _NEEDS.items():
            if self._library == "@py" and self.name.upper().startswith(kind) and not _backend_has(kind):
                raise LineError(f"{self.name} cannot be opened: {cure}")
        return manager

    def close(self) -> None:
        self._let_bytes_leave()
        with contextlib.suppress(Exception):
            self._resource.close()
        self._resource, self._socket, self._timeout_set = None, None, 0.0

    def write(self, data: bytes, extra_time: float = 0.0) -> None:
        """The time-out runs on while bytes arrive, so a long reply needs `extra_time`. It is set here and
        not at the read, as setting it reconfigures a serial port, which garbles bytes that are leaving."""
        with self._failures("cannot be written to"):
            self._set_timeout(self._timeout + extra_time)
            self._tap("sent", data)
            self._resource.write_raw(data)
        if self._character_time:
            begun = max(time.perf_counter() + ADAPTER_DELAY, self._leaving_until)
            self._leaving_until = begun + len(data) * self._character_time
        self._awaits_first_byte = True

    def read_line(self) -> bytes:
        with self._failures("cannot be read"):
            if self._socket and self._awaits_first_byte:
                self._await(self._socket, self._timeout_set)
            line: bytes = self._resource.read_raw()
        self._leaving_until = 0.0  # a reply shows that they have arrived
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
        if seconds != self._timeout_set:
            self._let_bytes_leave()
            self._resource.timeout = round(seconds * 1000)
            self._timeout_set = seconds

    def _let_bytes_leave(self) -> None:
        """Timed, because a flush can return while a USB adapter still holds them."""
        time.sleep(max(self._leaving_until - time.perf_counter(), 0.0))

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
