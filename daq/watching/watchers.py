"""Starting, finding and stopping the processes that show a test elsewhere. Each is a viewer of the engine,
so it can neither delay nor command it, and it ends when the test does."""

import json
import threading
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Literal, NamedTuple

import psutil

from daq.errors import InputError
from daq.link import messages as m
from daq.link.cards import Card
from daq.system import folders
from daq.system.files import replace_text
from daq.system.processes import named_process, start_apart
from daq.watching.access import Access

Job = Literal["page", "mqtt"]
ENDING_TAKES = 10.0  # s at most


class Order(NamedTuple):
    engine: Card
    access: Access | None  # None to publish to the rig's broker


class Watcher(NamedTuple):
    """Its card, in this user's private folder, by which a window that is opened later finds it."""

    name: str
    pid: int
    engine: str  # the name on that one's card
    job: Job
    address: str
    trouble: str = ""

    @property
    def process(self) -> psutil.Process | None:
        return named_process(self.pid, self.name)

    def post(self) -> None:
        replace_text(self._path, json.dumps(self._asdict()))

    def withdraw(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    def stop(self) -> None:
        with suppress(psutil.Error):
            if process := self.process:
                process.kill()
                process.wait(ENDING_TAKES)  # its port is free only then

    def await_end(self) -> None:
        with suppress(psutil.Error):
            if process := self.process:
                process.wait(ENDING_TAKES)

    @property
    def _path(self) -> Path:
        return folders.private("watchers") / f"{self.name}.json"


def running(engine: Card | None = None) -> list[Watcher]:
    found = []
    for path in sorted(folders.private("watchers").glob("*.json")):
        with suppress(OSError, ValueError, TypeError):
            watcher = Watcher(**json.loads(path.read_text(encoding="utf-8")))
            if not watcher.process:
                watcher.withdraw()
            elif engine is None or watcher.engine == engine.name:
                found.append(watcher)
    return found


def find(engine: Card, job: Job) -> Watcher | None:
    return next((each for each in running(engine) if each.job == job), None)


def stop(engine: Card, job: Job) -> None:
    if watcher := find(engine, job):
        watcher.stop()


def start(engine: Card, access: Access | None) -> Future[Watcher]:
    """Never waits, as the caller has a heartbeat to keep up. A page replaces this test's last one."""
    started: Future[Watcher] = Future()

    def work() -> None:
        try:
            started.set_result(_start(engine, access))
        except Exception as error:
            started.set_exception(error)

    threading.Thread(target=work, name="starting a watcher", daemon=True).start()
    return started


def _start(engine: Card, access: Access | None) -> Watcher:
    if old := find(engine, "page" if access else "mqtt"):
        if not access:
            return old
        old.stop()
    if not (line := start_apart("daq.watching", m.dumps(Order, Order(engine, access)))):
        raise InputError("The watcher ended as it started.")
    answer: m.Answer = m.loads(m.Answer, line)
    if answer.error:
        raise m.error_of(answer)
    return m.loads(Watcher, answer.body)
