"""One connection to an engine. Its own threads do the waiting."""

import itertools
import queue
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from typing import Any

from websockets import WebSocketException
from websockets.sync.client import connect

from daq.buffers.trace import Rows
from daq.errors import InputError, RefusedCommandError
from daq.link import messages as m
from daq.link.cards import LOOPBACK, Address
from daq.link.commands import Command, Heartbeat, Reply

GONE = "The engine that ran this rig has ended."


class NoAnswerError(InputError):
    """Nothing at that address answers as an engine."""


class Connection:
    def __init__(self, address: Address, hello: m.Hello, patience: float) -> None:
        self._open = ExitStack()
        try:
            self._socket = socket.create_connection((LOOPBACK, address.port), patience)
            self._open.callback(self._socket.close)
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            opening = connect(
                f"ws://{LOOPBACK}:{address.port}",
                sock=self._socket,
                additional_headers={"Authorization": f"Bearer {address.token}"},
                compression=None,
                open_timeout=patience,
                ping_interval=None,
                close_timeout=0.5,
                max_size=None,
            )
            self._link = self._open.enter_context(opening)
            self._link.send(m.dumps(m.Hello, hello))
            self.welcome: m.Welcome = m.loads(m.Welcome, self._link.recv(patience))
        except (OSError, WebSocketException, ValueError) as error:
            self._open.close()
            raise NoAnswerError(f"The engine does not answer ({error or 'timed out'}).") from None
        if self.welcome.refusal:
            self._open.close()
            raise InputError(self.welcome.refusal)
        self.over = threading.Event()
        self._numbers = itertools.count()
        self._asked: dict[int, tuple[Command[Any], Future[Any]]] = {}
        self._unsent: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        self._asking = threading.Lock()  # a command queued behind the end would never be answered

    def follow(self, take: Callable[[m.Update, dict[str, list[Rows]]], None] = lambda *_: None) -> None:
        """Until the connection ends, `take` gets each update before its commands are answered."""
        threading.Thread(target=self._write, name="link writer", daemon=True).start()
        threading.Thread(target=self._read, args=(take,), name="link reader", daemon=True).start()

    def send(self, command: Command[Reply]) -> Future[Reply]:
        future: Future[Reply] = Future()
        request = m.Request(next(self._numbers), type(command).__name__, m.dumps(type(command), command))
        text = m.dumps(m.Request, request)
        with self._asking:
            if self.over.is_set():
                future.set_exception(RefusedCommandError(GONE))
            elif len(text.encode()) > m.LARGEST_COMMAND:  # the engine would hang up
                future.set_exception(InputError("That is too much to keep with a test. Add less at a time."))
            else:
                if isinstance(command, Heartbeat):
                    future.set_result(None)  # type: ignore[arg-type]
                else:
                    self._asked[request.number] = command, future
                self._unsent.put(text)
        return future

    def close(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    def _write(self) -> None:
        with suppress(OSError, WebSocketException):
            while text := self._unsent.get():
                self._link.send(text)

    def _read(self, take: Callable[[m.Update, dict[str, list[Rows]]], None]) -> None:
        try:
            with suppress(OSError, WebSocketException):
                while isinstance(data := self._link.recv(), bytes):
                    update, rows = m.decode_update(data)
                    take(update, rows)
                    for answer in update.answers:
                        self._settle(answer)
        finally:
            with self._asking:
                self.over.set()
            self._unsent.put(None)
            for _, future in self._asked.values():
                future.set_exception(RefusedCommandError(GONE))
            self._open.close()

    def _settle(self, answer: m.Answer) -> None:
        command, future = self._asked.pop(answer.number)
        if answer.error:
            future.set_exception(m.error_of(answer))
        else:
            future.set_result(m.loads(m.reply_type(command), answer.body))
