"""The operator's hands: both ends of a loopback line that carries one JSON object a line."""

import json
import socket
import threading
from typing import Any, Self

from simulators.controls import choice
from simulators.server import LOOPBACK
from simulators.wire import Line

CALLS = {"controls": 0, "set": 2, "aim": 2, "faults": 0, "set_fault": 2, "truth": 0}  # and their arguments
LONGEST_REQUEST = 4096


class BenchLine(Line):
    """Answers `{"call": name, "arguments": [...]}` with `{"result": ...}` or `{"error": text}`."""

    def __init__(self, rig: object) -> None:
        super().__init__()
        self._rig = rig
        self._pending = b""

    def connected(self) -> None:
        super().connected()
        self._pending = b""

    def receive(self, data: bytes) -> None:
        *requests, rest = (self._pending + data).split(b"\n")
        self._pending = rest[: LONGEST_REQUEST + 1]
        for request in requests:
            try:
                reply = {"result": self._answer(request)}
            except ValueError as error:
                reply = {"error": str(error)}
            self.send(json.dumps(reply).encode() + b"\n")

    def _answer(self, request: bytes) -> Any:
        if len(request) > LONGEST_REQUEST:
            raise ValueError(f"A request may be at most {LONGEST_REQUEST} bytes long.")
        try:
            fields = json.loads(request)
            call, arguments = fields["call"], list(fields["arguments"])
        except (ValueError, TypeError, KeyError, RecursionError):
            raise ValueError('A request is one line of JSON: {"call": "truth", "arguments": []}.') from None
        if len(arguments) != CALLS[choice("call", call, CALLS)]:
            raise ValueError(f"'{call}' takes {CALLS[call]} arguments, not {len(arguments)}.")
        return getattr(self._rig, call)(*arguments)


class Bench:
    """Safe to share between threads. A refused request raises ValueError; a lost rig, ConnectionError."""

    def __init__(self, port: int, timeout: float = 20.0) -> None:
        self.port = port
        self.timeout = timeout
        self._lock = threading.Lock()
        self._socket: socket.socket | None = None

    def controls(self) -> list[dict[str, Any]]:
        """Each has name, label, group, unit (for display), minimum, maximum, choices and value (SI)."""
        return self._call("controls")

    def set(self, name: str, value: float | str) -> None:
        self._call("set", name, value)

    def aim(self, quantity: str, value: float) -> dict[str, float]:
        """Sets the controls that bring a true quantity to `value`, and returns them."""
        return self._call("aim", quantity, value)

    def faults(self) -> list[dict[str, Any]]:
        """Each has name, description and on."""
        return self._call("faults")

    def set_fault(self, name: str, on: bool = True) -> None:
        self._call("set_fault", name, on)

    def truth(self) -> dict[str, float]:
        """Simulated time and the true state, in SI."""
        return self._call("truth")

    def close(self) -> None:
        with self._lock:
            self._disconnect()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _call(self, call: str, *arguments: object) -> Any:
        request = json.dumps({"call": call, "arguments": arguments}, default=float).encode() + b"\n"
        with self._lock:
            # The port serves one client at a time, so another may have taken this one's place.
            for attempts_left in reversed(range(5)):
                try:
                    reply = json.loads(self._exchange(request))
                    break
                except BaseException as error:  # after Ctrl-C too, or the next call gets this one's reply
                    self._disconnect()
                    if not isinstance(error, OSError):
                        raise
                    if not attempts_left or isinstance(error, TimeoutError | ConnectionRefusedError):
                        raise ConnectionError(f"The simulated rig does not answer: {error}") from error
        if "error" in reply:
            raise ValueError(reply["error"])
        return reply["result"]

    def _exchange(self, request: bytes) -> bytes:
        if self._socket is None:
            self._socket = socket.create_connection((LOOPBACK, self.port), self.timeout)
        self._socket.sendall(request)
        reply = b""
        while not reply.endswith(b"\n"):
            if not (more := self._socket.recv(65536)):
                raise ConnectionResetError("the connection was closed")
            reply += more
        return reply

    def _disconnect(self) -> None:
        if self._socket:
            self._socket.close()
            self._socket = None
