"""The byte pipe under a bus: a serial port, a serial device server, or a Modbus TCP host."""

import contextlib
import socket
import time
from urllib.parse import urlsplit

from drivers.errors import LineError

CONNECT_TIMEOUT = 2.0
GLANCE = 0.02  # the longest that `read` blocks, and so how soon a waiting Stop is noticed


def network_address(port: str) -> tuple[str, int] | None:
    """Host and port number, or None for a serial port. Raises ValueError if it is neither."""
    if "://" not in port:
        return None
    with contextlib.suppress(ValueError):
        url = urlsplit(port)
        number = 502 if url.port is None and url.scheme == "tcp" else url.port
        if url.scheme in ("socket", "tcp") and url.hostname and number:
            return url.hostname, number
    raise ValueError(
        f"'{port}' is not a port. Write COM3 or /dev/ttyUSB0, socket://HOST:PORT for a serial device "
        "server, or tcp://HOST:PORT for Modbus TCP."
    )


class NetworkPort:
    """A plain socket: pyserial's own waits 5 s to connect and 0.3 s to close, with Stop behind it."""

    def __init__(self, address: tuple[str, int]) -> None:
        self._socket = socket.create_connection(address, CONNECT_TIMEOUT)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def read(self, wait: bool = True) -> bytes:
        self._socket.settimeout(GLANCE if wait else 0)
        try:
            data = self._socket.recv(4096)
        except (TimeoutError, BlockingIOError):
            return b""
        if not data:
            raise ConnectionError("the other end closed the connection")
        return data

    def write(self, data: bytes) -> None:
        self._socket.settimeout(CONNECT_TIMEOUT)
        self._socket.sendall(data)

    def close(self) -> None:
        self._socket.close()


class SerialPort:
    def __init__(self, name: str, baud: int, parity: str, stop_bits: int) -> None:
        import serial

        self._serial = serial.Serial(
            name, baud, parity=parity, stopbits=stop_bits, timeout=GLANCE, write_timeout=1, exclusive=True
        )
        self._silence = max(3.5 * 11 / baud, 0.00175)  # what ends an RTU frame

    def read(self, wait: bool = True) -> bytes:
        return self._serial.read(max(self._serial.in_waiting, int(wait)))

    def write(self, data: bytes) -> None:
        time.sleep(self._silence)
        self._serial.write(data)

    def close(self) -> None:
        self._serial.close()


def open_port(port: str, baud: int, parity: str, stop_bits: int) -> NetworkPort | SerialPort:
    address = network_address(port)
    try:
        return NetworkPort(address) if address else SerialPort(port, baud, parity, stop_bits)
    except Exception as error:  # pyserial lets termios errors through, which are not OSErrors
        cure = (
            "Check the address, the network cable and the gateway's power."
            if address
            else "Check the port's name, that the adapter is plugged in, and that no other program has it."
        )
        raise LineError(f"{port} cannot be opened ({error}). {cure}") from None
