"""A thread that does one job over and over, and other jobs on request."""

import logging
import queue
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from daq.errors import RefusedCommandError

T = TypeVar("T")


class Worker:
    def __init__(
        self, name: str, step: Callable[[], None], period: float, failed: Callable[[str], None]
    ) -> None:
        """`period` is in real seconds. An error in `step` goes to `failed`, and the work goes on."""
        self._step, self._period, self._failed = step, period, failed
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]] | None] = queue.SimpleQueue()
        self._ending = False
        self._queueing = threading.Lock()  # a job queued behind the end would never be answered
        self._last_error = ""
        self._thread = threading.Thread(target=self._run, name=name, daemon=True)

    def start(self) -> None:
        self._thread.start()

    def end(self) -> None:
        """Jobs already asked for are done first."""
        with self._queueing:
            self._ending = True
            self._jobs.put(None)
        if self._thread.is_alive():
            self._thread.join()

    def submit(self, job: Callable[[], T]) -> Future[T]:
        future: Future[T] = Future()
        with self._queueing:
            if self._ending:
                future.set_exception(RefusedCommandError("The test has ended."))
            else:
                self._jobs.put((job, future))
        return future

    def _run(self) -> None:
        while True:
            try:
                self._step()
            except Exception as error:
                if repr(error) != self._last_error:
                    self._last_error = repr(error)
                    logging.getLogger(__name__).exception("Unexpected error in the %s", self._thread.name)
                    self._failed(f"Unexpected error in the {self._thread.name}: {error!r}")
            try:
                waiting = self._jobs.get(timeout=self._period)
            except queue.Empty:
                continue
            if waiting is None:
                return
            job, future = waiting
            if not future.set_running_or_notify_cancel():
                continue
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)
