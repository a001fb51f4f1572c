"""Slow work off the window's thread, and what to tell the operator when something is refused."""

import logging
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from analysis.errors import AnalysisError
from calibrations.errors import CalibrationError
from daq.errors import InputError, RefusedCommandError
from drivers.errors import InstrumentError

T = TypeVar("T")
_EXPLAINED = (InputError, RefusedCommandError, AnalysisError, CalibrationError, InstrumentError, OSError)
_pool = ThreadPoolExecutor(6, "window work")


def in_background(job: Callable[[], T]) -> Future[T]:
    return _pool.submit(job)


def _nearest(widget: QWidget, ability: str) -> Any:
    owner: Any = widget
    while owner is not None and not hasattr(owner, ability):
        owner = owner.parentWidget()
    return owner


def say(widget: QWidget, text: str, level: str = "info") -> None:
    """Shows a message at the foot of the widget's window. It covers nothing and waits for nobody."""
    if owner := _nearest(widget, "say"):
        owner.say(text, level)


def complain(widget: QWidget, error: BaseException) -> None:
    if isinstance(error, _EXPLAINED):
        widget.setProperty("complaint", str(error))
        say(widget, str(error), "warning")
    else:
        logging.getLogger(__name__).error("Unexpected error", exc_info=error)
        say(widget, f"Unexpected error: {error!r}. It is in the log file; any recording goes on.", "bad")


def attempt(widget: QWidget, command: Callable[[], Any]) -> bool:
    """Runs a quick command now, and says why if it is refused. The widget's last complaint is over."""
    if owner := _nearest(widget, "unsay"):
        owner.unsay(widget.property("complaint"))
    try:
        command()
    except _EXPLAINED as error:
        complain(widget, error)
        return False
    return True


def request(widget: QWidget, ask: Callable[[], Future[T]], then: Callable[[T], Any] | None = None) -> None:
    """Sends a command made of what is typed, and says why if either is refused."""
    attempt(widget, lambda: when_done(widget, ask(), then))


def when_done(
    widget: QWidget,
    future: Future[T],
    then: Callable[[T], Any] | None = None,
    failed: Callable[[], Any] | None = None,
) -> None:
    """Calls back on the window's thread, unless the widget has gone by then. A failure is always shown."""
    timer = QTimer(widget)

    def look() -> None:
        if not future.done():
            return
        timer.stop()
        timer.deleteLater()
        if error := future.exception():
            complain(widget, error)
            if failed:
                failed()
        elif then:
            then(future.result())

    timer.timeout.connect(look)
    timer.start(20)
