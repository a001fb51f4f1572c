"""The slow side of setting up a rig: checking a draft, trying its instruments and saving it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from daq.errors import InputError
from daq.model.settings import read_text
from daq.rig.model import parse_rig
from daq.rig.saving import write_new
from daq.setup.draft import Draft
from daq.setup.trial import Trial
from daq.sources.base import CheckResult
from daq.sources.modbus.settings import choose_a_make
from daq.system.files import replace_text

T = TypeVar("T")
UNSAVED = Path("new rig.toml")


def new_draft(rig: str) -> Draft:
    """The make of a drive is left for the technician to choose: one make's stop command starts another."""
    draft = Draft.new(rig)
    for name in draft.instruments("drive"):
        draft.put(("instruments", name, "profile"), "")
    return Draft(draft.text)


def _trial(text: str, path: Path | None, *, whole: bool = False) -> Trial:
    """Errors are worded for someone who sees a form, and not the file."""
    path = path or UNSAVED
    try:
        trial = Trial(parse_rig(text, path))
        if whole:
            trial.require_usable()
            for name, table in trial.rig.instruments.items():
                if table.get("profile") == "":
                    raise InputError(f"instruments.{name}: {choose_a_make()}")
    except InputError as error:
        words = str(error).replace(f"{path}: ", "").replace(", with quotes around both number and unit", "")
        raise InputError(words.replace("is missing. Add it.", "is missing. Fill it in.")) from None
    return trial


def problem(text: str, path: Path | None) -> str:
    """The first thing that would keep this rig from recording, or nothing. It opens no port."""
    try:
        _trial(text, path, whole=True)
    except InputError as error:
        return str(error).splitlines()[0]
    return ""


def save(text: str, path: Path, replacing: str | None) -> None:
    """`replacing` is the text that the file had when it was opened, or None for a new file."""
    if cause := problem(text, path):
        raise InputError(f"Not saved, since the rig could not be used. {cause}")
    if replacing is None or not path.exists():
        write_new(path, text)
    elif read_text(path) != replacing:
        raise InputError(
            f"Not saved: {path.name} was changed by something else after it was opened here. "
            "Open it again, or use Save as."
        )
    else:
        replace_text(path, text)


class Tryout:
    """Uses the ports for one thing at a time, on a thread of its own. No method blocks."""

    def __init__(self) -> None:
        self.reading: Trial | None = None  # while live readings are on
        self._thread = ThreadPoolExecutor(1, "tryout")
        self._latest = 0

    def test(self, text: str, path: Path | None, names: list[str]) -> Future[list[CheckResult]]:
        return self._next(lambda: _trial(text, path).check(names))

    def read(self, text: str, path: Path | None) -> Future[None]:
        self._latest = number = self._latest + 1

        def start() -> None:
            if number == self._latest:  # or else it has been overtaken by another edit
                trial = _trial(text, path)
                trial.start()
                self.reading = trial

        return self._next(start)

    def stop(self) -> Future[None]:
        self._latest += 1
        return self._next(lambda: None)

    def _next(self, job: Callable[[], T]) -> Future[T]:
        def alone() -> T:
            trial, self.reading = self.reading, None
            if trial:
                trial.close()
            return job()

        return self._thread.submit(alone)
