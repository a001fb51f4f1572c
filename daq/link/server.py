"""The engine's end of the link. Nothing is queued for a client: each has only its place in the logbook and
the rings, so a slow one costs no memory, and the engine never waits on a socket."""

import asyncio
import logging
import secrets
import threading
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from http import HTTPStatus
from typing import Any, Protocol

from websockets import ConnectionClosed, http11
from websockets.asyncio.server import ServerConnection, serve

from daq.buffers.trace import LEVELS, Trace
from daq.errors import RefusedCommandError
from daq.link import commands as c
from daq.link import messages as m
from daq.link.cards import LOOPBACK
from daq.link.edits import Note
from daq.link.status import Status
from daq.record import Record

MOST_CLIENTS = 64
MOST_UNANSWERED = 200  # commands of one client
PATIENCE = 10.0  # s for a client to say hello, or to take an update
PERIOD, FAST_PERIOD = 0.04, 0.015  # s between updates, and the same on a simulated clock that runs fast

_READING = (c.ReadSamples, c.ReadTraffic)
_SCRIPTED = (c.StopPump, c.StartPump, c.SetSpeed, c.SetValve, c.HoldFlow, c.TakePoint, Note)
_ALLOWED: dict[m.Role, tuple[type, ...]] = {
    "guard": (c.Command,),
    "script": (*_READING, *_SCRIPTED),
    "viewer": _READING,
    "stopper": (c.StopPump,),
}
_quiet = logging.getLogger(f"{__name__}.strangers")
_quiet.disabled = True  # a port scan must not fill the error log


class Engine(Protocol):
    record: Record
    traces: Mapping[str, Trace]

    def status(self) -> Status: ...

    def send(self, command: c.Command[Any]) -> Future[Any]: ...

    def admit_guard(self) -> str:
        """Why a new guard may not take over; empty if it has."""

    def lose_guard(self) -> None: ...


class Server:
    def __init__(self, engine: Engine) -> None:
        self.token = secrets.token_urlsafe(32)
        self._engine = engine
        self._clients: set[ServerConnection] = set()
        self._guard: ServerConnection | None = None
        self._closing = False
        listening: Future[int] = Future()
        self._thread = threading.Thread(
            target=asyncio.run, args=(self._listen(listening),), name="link", daemon=True
        )
        self._thread.start()
        self.port = listening.result()

    def close(self) -> None:
        """Each client that is reading gets one last update."""
        self._closing = True
        self._thread.join(2.0)

    async def _listen(self, listening: Future[int]) -> None:
        try:
            server = await serve(
                self._serve,
                LOOPBACK,
                0,
                process_request=self._admit,
                compression=None,
                open_timeout=PATIENCE,
                ping_interval=None,
                close_timeout=1.0,
                max_size=m.LARGEST_COMMAND,
                max_queue=4,
                logger=_quiet,
            )
        except OSError as error:
            listening.set_exception(error)
            return
        listening.set_result(next(iter(server.sockets)).getsockname()[1])
        while not self._closing or self._clients:
            await asyncio.sleep(0.05)
        server.close()

    def _admit(self, client: ServerConnection, request: http11.Request) -> http11.Response | None:
        tokens = [each.encode(errors="replace") for each in request.headers.get_all("Authorization")]
        known = any(secrets.compare_digest(each, f"Bearer {self.token}".encode()) for each in tokens)
        if "Origin" in request.headers or not known:  # a web page can reach loopback, but says so
            return client.respond(HTTPStatus.FORBIDDEN, "")
        return None

    async def _serve(self, client: ServerConnection) -> None:
        self._clients.add(client)
        try:
            hello: m.Hello = m.loads(m.Hello, await asyncio.wait_for(client.recv(), PATIENCE))
            welcome = self._welcome(client, hello)
            await client.send(m.dumps(m.Welcome, welcome))
            if not welcome.refusal:
                await _Conversation(self._engine, client, hello).hold(self)
        except (ConnectionClosed, ValueError, TimeoutError):
            client.transport.abort()
        except Exception:
            logging.getLogger(__name__).exception("Unexpected error on the link")
        finally:
            self._clients.discard(client)
            if client is self._guard:
                self._guard = None
                self._engine.lose_guard()

    def _welcome(self, client: ServerConnection, hello: m.Hello) -> m.Welcome:
        if hello.version != m.VERSION:
            return m.Welcome("This rig is being run by another version of slurrydaq. Use that one.")
        if hello.role in ("script", "viewer") and len(self._clients) > MOST_CLIENTS:
            return m.Welcome(f"The engine has {MOST_CLIENTS} clients already. End some.")
        if hello.role == "guard":
            if objection := self._engine.admit_guard():
                return m.Welcome(objection)
            hung, self._guard = self._guard, client
            if hung:
                hung.transport.abort()
        record = self._engine.record
        return m.Welcome("", record.header.to_dict(), str(record.rig.path), record.rig.text)

    @property
    def closing(self) -> bool:
        return self._closing


class _Conversation:
    def __init__(self, engine: Engine, client: ServerConnection, hello: m.Hello) -> None:
        self._engine, self._client, self._role, self._entries = engine, client, hello.role, hello.entries
        self._positions: dict[str, list[int]] = {}
        if hello.positions is not None:
            self._positions = {name: hello.positions.get(name, [0] * (LEVELS + 1)) for name in engine.traces}
        self._told: dict[str, Any] = {}
        self._asked: dict[int, tuple[c.Command[Any], Future[Any]]] = {}
        self._answered, self._loop = asyncio.Event(), asyncio.get_running_loop()

    async def hold(self, server: Server) -> None:
        period = FAST_PERIOD if self._engine.record.rig.rig.clock_speed > 1 else PERIOD
        # A guard that is slow is silent too, which stops the pump. It may yet wake, so it is kept.
        patience = None if self._role == "guard" else PATIENCE
        listening = asyncio.create_task(self._listen())
        listening.add_done_callback(lambda _: self._answered.set())
        try:
            while not listening.done():
                last = server.closing
                self._answered.clear()
                if update := self._update():
                    await asyncio.wait_for(self._client.send(update), patience)
                if last:
                    return
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._answered.wait(), period)
        finally:
            listening.cancel()

    async def _listen(self) -> None:
        """Whatever is not a command ends the conversation."""
        with suppress(ConnectionClosed, ValueError):
            while len(self._asked) < MOST_UNANSWERED:
                request: m.Request = m.loads(m.Request, await self._client.recv())
                self._take(request)
                await asyncio.sleep(0)  # a flood from one client must leave the others their turn
        self._client.transport.abort()

    def _take(self, request: m.Request) -> None:
        future: Future[Any] = Future()
        command: c.Command[Any] = c.Command()
        try:
            command = m.command_of(request)
            if not isinstance(command, _ALLOWED[self._role]):
                raise RefusedCommandError(f"A {self._role} may not send {request.name}.")
            future = self._engine.send(command)
        except RefusedCommandError as error:
            future.set_exception(error)
        except ValueError as error:
            future.set_exception(RefusedCommandError(f"The command is not understood. {error!s:.300}"))
        if not isinstance(command, c.Heartbeat):  # a backlog of them comes when a frozen engine wakes
            self._asked[request.number] = command, future
            future.add_done_callback(self._wake)

    def _wake(self, _: object) -> None:
        with suppress(RuntimeError):  # the loop has ended
            self._loop.call_soon_threadsafe(self._answered.set)

    def _update(self) -> bytes:
        """Answers are gathered first, so that the rest shows what was done."""
        done = [number for number, (_, future) in self._asked.items() if future.done()]
        answers = [_answer(number, *self._asked.pop(number)) for number in done]
        if self._role == "stopper":
            return m.encode_update({}, [], answers, {}) if answers else b""
        told, self._told = self._told, vars(self._engine.status())
        changed = {name: each for name, each in self._told.items() if name not in told or told[name] != each}
        status = {name: m.dumps(m.STATUS_FIELDS[name], each) for name, each in changed.items()}
        if self._entries is None:
            return m.encode_update(status, [], answers, {})
        entries = self._engine.record.logbook.entries[self._entries :]
        self._entries += len(entries)
        rows = {
            name: self._engine.traces[name].rows_after(places) for name, places in self._positions.items()
        }
        for name, own in rows.items():
            for depth, first, columns in own:
                self._positions[name][depth] = first + len(columns[0])
        return m.encode_update(status, entries, answers, rows)


def _answer(number: int, command: c.Command[Any], future: Future[Any]) -> m.Answer:
    if error := future.exception():
        return m.refusal(number, error)
    return m.Answer(number, "", m.dumps(m.reply_type(command), future.result()))
