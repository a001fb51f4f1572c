"""The slow side of setting up a rig: checking a draft, trying its instruments and saving it."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

from daq.errors import InputError
from daq.model.settings import parse_toml, read_text
from daq.rig.model import FORMAT_VERSION, General, Rig, parse_rig
from daq.rig.saving import write_new
from daq.setup.draft import Draft
from daq.setup.trial import Trial
from daq.sources.base import CheckResult
from daq.system.files import replace_text

T = TypeVar("T")
UNSAVED = Path("new rig.toml")
BLANK = f"""# Any instruments and channels. The manual's page "Rig file" lists every setting.
format_version = {FORMAT_VERSION}

[rig]
name = "Bench"
kind = "general"
"""
_FOR_A_FORM = {
    ", with quotes around both number and unit": "",
    "this setting is missing. Add it.": "fill this in.",
    "a valid integer": "a whole number",
    "a valid number": "a number",
}


def new_draft(rig: str) -> Draft:
    """The make of a drive is left for the technician to choose: one make's stop command starts another."""
    draft = Draft.new(rig)
    for name in draft.instruments("drive"):
        draft.put(("instruments", name, "profile"), "")
    draft = Draft(draft.text)
    draft.unconfirmed = {("pump",), ("vessels",), *(("tubes", name) for name in draft.tables("tubes"))}
    draft.unconfirmed |= {("instruments", name) for name in draft.instruments("drive")}
    return draft


def blank_draft() -> Draft:
    return Draft(BLANK)


def unconfirmed(draft: Draft) -> str:
    """Another laboratory's bore would give a plausible wrong head, and its pulleys a wrong speed."""
    for keys in sorted(draft.unconfirmed):
        if draft.get(*keys) is not None:
            key = ".".join(map(str, keys))
            what = "this speed is" if keys[0] == "instruments" else "these sizes are"
            return f"{key}.confirmed: {what} only an example. Give your own, then tick this."
    return ""


def _rig(text: str, path: Path, whole: bool) -> Rig:
    table = parse_toml(text, str(path))
    if not table.get("instruments"):
        raise InputError("instruments: there is none yet. Name one below the list, and press Add.")
    if table.get("channels"):
        return parse_rig(text, path)
    if whole:
        Trial(_rig(text, path, whole=False))
        raise InputError("channels: there is none yet. Name one below the list, give its unit and press Add.")
    # Instruments can be tested before anything is read from them.
    general = General.model_validate({"name": "", "kind": "general"})
    rig = Rig.model_construct(rig=general, instruments=table["instruments"], channels={})
    rig._path = path
    return rig


def _trial(text: str, path: Path | None, *, whole: bool = False) -> Trial:
    """Errors are worded for someone who sees a form, and not the file."""
    path = path or UNSAVED
    try:
        trial = Trial(_rig(text, path, whole))
        if whole:
            trial.require_usable()
            for name, table in trial.rig.instruments.items():
                if table.get("profile") == "":
                    raise InputError(f"instruments.{name}.profile: choose it from the drive's nameplate.")
    except InputError as error:
        words = str(error).splitlines()[0].replace(f"{path}: ", "")
        for of_the_file, of_a_form in _FOR_A_FORM.items():
            words = words.replace(of_the_file, of_a_form)
        raise InputError(words) from None
    return trial


def problem(text: str, path: Path | None) -> str:
    """The first thing that would keep this rig from recording, or nothing. It opens no port."""
    try:
        _trial(text, path, whole=True)
    except InputError as error:
        return str(error)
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
