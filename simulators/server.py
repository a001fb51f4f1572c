"""One thread that runs simulated time and carries each line's bytes over loopback or a pseudo-terminal."""

import contextlib
import os
import select
import socket
import threading
import time
from collections.abc import Sequence
from typing import Any, Self

from simulators.wire import HANG_UP, Line, Part

LOOPBACK = "127.0.0.1"
LONGEST_CATCH_UP = 5.0  # real seconds; after a longer stall, as when the computer sleeps, the rest is skipped


class _SocketEnd:
    """One client at a time, as on a serial device server: a new one takes the place of the old."""

    def __init__(self, line: Line) -> None:
        self.line = line
        self.listener: socket.socket | None = socket.create_server((LOOPBACK, 0))
        self.port: int = self.listener.getsockname()[1]
        self.client: socket.socket | None = None

    def waitables(self) -> list[Any]:
        if "port_gone" in self.line.faults:
            self.close()
        elif self.listener is None:
            with contextlib.suppress(OSError):  # tried again on the next turn
                self.listener = socket.create_server((LOOPBACK, self.port))
        return [each for each in (self.client, self.listener) if each]

    def read(self, ready: list[Any]) -> bytes:
        data = b""
        if self.client and self.client in ready:
            with contextlib.suppress(OSError):
                data = self.client.recv(65536)
            if not data:
                self.write(HANG_UP)
        elif self.listener and self.listener in ready:
            self.write(HANG_UP)
            self.client = self.listener.accept()[0]
            self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            self.client.settimeout(1.0)
            self.line.connected()
        return data

    def write(self, data: bytes) -> None:
        if self.client and data != HANG_UP:
            with contextlib.suppress(OSError):
                self.client.sendall(data)
        elif self.client:
            self.client.close()
            self.client = None

    def close(self) -> None:
        self.write(HANG_UP)
        if self.listener:
            self.listener.close()
            self.listener = None


class _TerminalEnd:
    """A pseudo-terminal, for clients that insist on a serial device. POSIX only, and used only by tests."""

    def __init__(self, line: Line) -> None:
        import tty

        self.line = line
        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        os.set_blocking(self.master, False)
        self.path = os.ttyname(self.slave)

    def waitables(self) -> list[Any]:
        return [self.master]

    def read(self, ready: list[Any]) -> bytes:
        with contextlib.suppress(OSError):
            return os.read(self.master, 65536) if self.master in ready else b""
        return b""

    def write(self, data: bytes) -> None:
        with contextlib.suppress(OSError):
            os.write(self.master, data)

    def close(self) -> None:
        os.close(self.master)
        os.close(self.slave)


class Server:
    """Steps its parts in order, never by more than `step` simulated seconds. Hold `lock` to touch them."""

    def __init__(self, parts: Sequence[Part], speed: float = 1.0, step: float = 0.02) -> None:
        self.parts = parts
        self.speed = speed
        self.step = step
        self.now = 0.0
        self.lock = threading.RLock()
        self._ends: list[_SocketEnd | _TerminalEnd] = []
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="simulator", daemon=True)
        for part in parts:
            part.speed = speed

    def listen(self, line: Line) -> int:
        """Serve one of the parts on a free loopback port."""
        end = _SocketEnd(line)
        self._ends.append(end)
        return end.port

    def terminal(self, line: Line) -> str:
        """Serve one of the parts on a pseudo-terminal, and return its device path."""
        end = _TerminalEnd(line)
        self._ends.append(end)
        return end.path

    @property
    def running(self) -> bool:
        return self._thread.is_alive()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopping.set()
        self._thread.join()
        for end in self._ends:
            end.close()

    def _run(self) -> None:
        zero = time.perf_counter()
        pause = max(0.002, 0.01 / self.speed)
        while not self._stopping.is_set():
            ends = list(self._ends)
            with self.lock:
                waitables = [each for end in ends for each in end.waitables()]
            if waitables:
                ready = select.select(waitables, [], [], pause)[0]
            else:  # Windows cannot select on nothing
                ready = []
                time.sleep(pause)
            with self.lock:
                now = time.perf_counter()
                zero = max(zero, now - self.now / self.speed - LONGEST_CATCH_UP)
                self._advance((now - zero) * self.speed)
                for end in ends:
                    self._exchange(end, ready)

    def _advance(self, until: float) -> None:
        while self.now < until:
            self.now = min(until, self.now + self.step)
            for part in self.parts:
                part.step(self.now)

    @staticmethod
    def _exchange(end: _SocketEnd | _TerminalEnd, ready: list[Any]) -> None:
        connected = "cable_pulled" not in end.line.faults
        if (data := end.read(ready)) and connected:
            end.line.receive(data)
        while (reply := end.line.due()) is not None:
            if connected:
                end.write(reply)
