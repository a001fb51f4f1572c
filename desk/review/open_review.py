"""Runs a review's changes in turn on one thread, and saves after them."""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar

from daq.archive.reading import Archive
from daq.archive.saving import why_read_only
from daq.errors import InputError, RefusedCommandError
from daq.kinds.registry import kinds_for
from daq.link.edits import Edit
from desk.review.reviewer import Reviewer

T = TypeVar("T")
RETRY_AFTER = 10.0  # s


class OpenReview:
    """Making one reads the disk; after that, nothing here holds up the thread that calls it."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.kinds = kinds_for(archive.rig)
        self.editor = Reviewer(archive, self.kinds)
        self.read_only = why_read_only(archive.path)
        self.trouble = ""  # why the last save failed
        self._tried = 0.0
        self._thread = ThreadPoolExecutor(1, "review")
        self._last: Future[Any] = self._thread.submit(lambda: None)

    @property
    def busy(self) -> bool:
        return not self._last.done()

    def edit(self, change: Callable[[Reviewer], T]) -> Future[T]:
        def run() -> T:
            if self.read_only:
                raise RefusedCommandError(f"Nothing was changed: {self.read_only}. Save a copy to work on.")
            logbook = self.archive.logbook
            attachments, events = logbook.attachments, len(logbook.events)
            result = change(self.editor)
            if len(logbook.events) == events:  # or it has spoken for itself
                for name, value in logbook.attachments.items():
                    if value != attachments.get(name):
                        what = "removed" if value is None else "changed"
                        self.archive.log("session", f"{name.replace('_', ' ').capitalize()} {what}")
            return result

        return self._submit(run)

    def send(self, change: Edit) -> Future[int | None]:
        return self.edit(change.apply)

    def keep_saved(self, at_once: bool = False) -> None:
        due = at_once or not self.trouble or time.monotonic() > self._tried + RETRY_AFTER
        if self.archive.unsaved and not self.busy and due:
            self._submit(self._save)

    def save_copy(self, path: Path) -> Future[None]:
        def run() -> None:
            self.archive.save(path)
            self.read_only = self.trouble = ""

        return self._submit(run)

    def close(self) -> None:
        """What is under way still finishes."""
        self._thread.shutdown(wait=False)

    def _submit(self, job: Callable[[], T]) -> Future[T]:
        self._last = future = self._thread.submit(job)
        return future

    def _save(self) -> None:
        self._tried = time.monotonic()
        try:
            self.archive.save()
            self.trouble = ""
        except InputError as error:
            self.trouble = str(error)
        except Exception as error:  # whatever it is, the operator has to know that nothing was saved
            self.trouble = f"{self.archive.path} was not saved: {error}. Check the disk, or save a copy."
