"""A web server that only shows. Its answers are made beforehand or shared, so a watcher costs one write."""

import asyncio
import json
import logging
import socket
import threading
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future
from http import HTTPStatus
from pathlib import Path
from typing import Any

from aiohttp import web

from daq.watching.access import Access

PAGES = Path(__file__).with_name("pages")
MOST_CONNECTIONS = 200  # a browser opens up to six
PATIENCE = 10.0  # s for a connection to take its last answer and ask again
LONGEST_LINE, MOST_HEADERS = 4096, 40
FRESH_FOR = 0.25  # s for which an answer is shared
NO_ANSWER = "The engine does not answer."

_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "Server": "slurrydaq",
}
_quiet = logging.getLogger(f"{__name__}.strangers")
_quiet.disabled = True  # a port scan must not fill the error log


class _Connection(web.RequestHandler):
    """Dropped unless it goes on asking and reading, so that idle ones cannot use up the places."""

    def __init__(self, server: web.Server, present: set["_Connection"]) -> None:
        super().__init__(
            server,
            loop=asyncio.get_running_loop(),
            logger=_quiet,
            access_log=_quiet,
            max_line_size=LONGEST_LINE,
            max_field_size=LONGEST_LINE,
            max_headers=MOST_HEADERS,
            lingering_time=0,
            auto_decompress=False,
        )
        self._present, self.last_asked = present, time.monotonic()

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self.drop = transport.abort
        if len(self._present) >= MOST_CONNECTIONS:
            self.drop()
        else:
            self._present.add(self)

    def connection_lost(self, error: BaseException | None) -> None:
        self._present.discard(self)
        super().connection_lost(error)


class Site:
    """Serves `page` at /, the files that pages use, and each of `answers` as JSON, on a thread of its own.
    An answer of None says that there is none to be had."""

    def __init__(self, access: Access, page: str, answers: Mapping[str, Callable[[], Any]]) -> None:
        listener = access.listen()
        self.access = access._replace(port=listener.getsockname()[1])
        self.last_visit = -float("inf")  # by time.monotonic
        self._answers = answers
        self._shared: dict[str, tuple[float, bytes]] = {}
        self._files = {
            f"/{path.relative_to(PAGES).as_posix()}": (_TYPES[path.suffix], path.read_bytes())
            for path in PAGES.rglob("*")
            if path.suffix in _TYPES and path.suffix != ".html"
        }
        query = f"?token={access.token}" if access.token else ""
        self._files["/"] = "text/html", (PAGES / page).read_bytes().replace(b"{token}", query.encode())
        self._closing = False
        serving: Future[None] = Future()
        self._thread = threading.Thread(
            target=asyncio.run, args=(self._serve(listener, serving),), name="site", daemon=True
        )
        self._thread.start()
        serving.result(60)

    def close(self) -> None:
        self._closing = True
        self._thread.join(2.0)

    async def _serve(self, listener: socket.socket, serving: Future[None]) -> None:
        present: set[_Connection] = set()
        handler = web.Server(self._respond)
        server = await asyncio.get_running_loop().create_server(
            lambda: _Connection(handler, present), sock=listener
        )
        serving.set_result(None)
        while not self._closing:
            await asyncio.sleep(0.1)
            for each in list(present):
                if self._closing or time.monotonic() - each.last_asked > PATIENCE:
                    each.drop()
        server.close()

    async def _respond(self, request: web.BaseRequest) -> web.Response:
        if refusal := self._refusal(request):
            allowed = {"Allow": "GET, HEAD"}
            response = web.Response(status=refusal[0], text=refusal[1], headers=_HEADERS | allowed)
            response.force_close()
            return response
        assert isinstance(request.protocol, _Connection)
        self.last_visit = request.protocol.last_asked = time.monotonic()
        await asyncio.sleep(0)  # a flood from one client must leave the others their turn
        try:
            kind, body = self._files.get(request.path) or ("application/json", self._answer(request.path))
        except Exception:
            logging.getLogger(__name__).exception("Unexpected error in answering %s", request.path)
            raise
        if body == b"null":
            return web.Response(status=HTTPStatus.SERVICE_UNAVAILABLE, text=NO_ANSWER, headers=_HEADERS)
        return web.Response(body=body, content_type=kind, charset="utf-8", headers=_HEADERS)

    def _refusal(self, request: web.BaseRequest) -> tuple[HTTPStatus, str] | None:
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if request.method not in ("GET", "HEAD"):
            return HTTPStatus.METHOD_NOT_ALLOWED, "This page only shows. Nothing can be changed from it."
        if not self.access.answers_to(request.headers.get("Host", "")):
            return HTTPStatus.FORBIDDEN, "Use the address that slurrydaq shows, not another name for it."
        if not (self.access.admits(request.query.get("token", "")) or self.access.admits(bearer)):
            return (
                HTTPStatus.FORBIDDEN,
                "This address is old or cut short. Ask at the rig for today's.",
            )
        if request.body_exists:
            return HTTPStatus.REQUEST_ENTITY_TOO_LARGE, "A request has no body here."
        if request.path not in self._files and request.path not in self._answers:
            return HTTPStatus.NOT_FOUND, "There is no such page."
        return None

    def _answer(self, path: str) -> bytes:
        now = time.monotonic()
        if path not in self._shared or now - self._shared[path][0] > FRESH_FOR:
            text = json.dumps(self._answers[path](), allow_nan=False, separators=(",", ":"))
            self._shared[path] = now, text.encode()
        return self._shared[path][1]
