"""Work in another process. Drawing a report holds Python's lock for long enough to stall a window and
the interlocks, and only a process can be cancelled at any moment."""

import multiprocessing
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any

from daq.errors import InputError


def _work(pipe: Any, job: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    if hasattr(os, "nice"):
        os.nice(10)  # the window and the interlocks come first
    try:
        pipe.send(("result", job(*arguments, progress=lambda share: pipe.send(("progress", share)))))
    except Exception as error:
        pipe.send(("error", error))


class SubprocessJob:
    """Runs `job(*arguments, progress=...)`, which must be a module's own function. `future` gives its
    result, or None if it was cancelled."""

    def __init__(self, job: Callable[..., Any], *arguments: Any) -> None:
        self.future: Future[Any] = Future()
        self.progress = 0.0
        self._cancelled = threading.Event()
        threading.Thread(target=self._follow, args=(job, arguments), name="work apart", daemon=True).start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _follow(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
        try:
            self.future.set_result(self._run(job, arguments))
        except Exception as error:
            self.future.set_exception(error)

    def _run(self, job: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        context = multiprocessing.get_context("spawn")
        ours, theirs = context.Pipe(duplex=False)
        process = context.Process(target=_work, args=(theirs, job, arguments), daemon=True)
        with theirs:
            process.start()
        try:
            while not self._cancelled.is_set():
                if not ours.poll(0.05):
                    continue
                what, value = ours.recv()
                if what == "error":
                    raise value
                if what == "result":
                    return value
                self.progress = value
            return None
        except (EOFError, BrokenPipeError):
            raise InputError("The work was cut short, perhaps for lack of memory. Try again.") from None
        finally:
            process.kill()
            process.join()
            ours.close()
