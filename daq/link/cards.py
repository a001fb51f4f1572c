"""A card for each engine that is running: which rig, which process, and the token that admits a client."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from daq.system import folders
from daq.system.files import patiently
from daq.system.processes import named_process

LOOPBACK = "127.0.0.1"


class Address(NamedTuple):
    port: int
    token: str


class Card(NamedTuple):
    name: str  # it is on the engine's command line too, so a process id that is used again misleads nobody
    rig: str
    pid: int
    launcher: int
    records_on: bool  # without its launcher
    port: int = 0  # until it listens
    token: str = ""
    ending: bool = False

    @property
    def address(self) -> Address:
        return Address(self.port, self.token)

    @property
    def process(self) -> psutil.Process | None:
        """None once it has ended."""
        return named_process(self.pid, self.name)

    @property
    def is_finishing(self) -> bool:
        """It has begun to end by itself, or is about to."""
        return self.ending or not (self.records_on or self.launcher_lives)

    @property
    def launcher_lives(self) -> bool:
        try:
            return psutil.Process(self.launcher).status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    def kill(self) -> None:
        with suppress(psutil.Error):
            if process := self.process:
                process.kill()

    def post(self) -> None:
        draft = self._path.with_suffix(".part")
        with os.fdopen(os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o600), "w") as file:
            json.dump(self._asdict(), file)
        patiently(lambda: draft.replace(self._path))

    def withdraw(self) -> None:
        with suppress(OSError):
            self._path.unlink()

    @property
    def _path(self) -> Path:
        return folders.private("engines") / f"{self.name}.json"


def running(rig: Path | None = None) -> list[Card]:
    """This user's engines, or those of one rig file."""
    found = []
    for path in sorted(folders.private("engines").glob("*.json")):
        with suppress(OSError, ValueError, TypeError):
            card = Card(**json.loads(path.read_text(encoding="utf-8")))
            if not card.process:
                card.withdraw()
            elif rig is None or os.path.realpath(card.rig) == os.path.realpath(rig):
                found.append(card)
    return found
