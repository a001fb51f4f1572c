"""The live window's pages besides the test itself. Each is built when it is first opened, and its
`refresh` is called while it shows."""

from collections.abc import Callable
from typing import Any, NamedTuple

from gui.live.connection import Live


class Page(NamedTuple):
    title: str
    build: Callable[[Live], Any]
    offered: Callable[[Live], bool] = lambda live: True


def _events(live: Live) -> Any:
    from gui.events_view import EventsView

    return EventsView(live.session)


def _bench(live: Live) -> Any:
    from gui.live.bench_page import BenchPage

    assert live.bench
    return BenchPage(live.bench)


PAGES = (
    Page("Events", _events),
    Page("Simulated bench", _bench, lambda live: live.bench is not None),
)
