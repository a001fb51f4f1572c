"""One rig's view-only page."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from daq.link.live import LiveTest
from daq.link.summary import summary_of
from daq.watching.access import Access
from daq.watching.glance import Link, glance_at, link_to
from daq.watching.plots import SPANS, ResultPlots, strip_charts
from daq.watching.server import Site

FAREWELL = 2.0  # s for which it stays after the test, so that an open page learns how that ended


class Page:
    trouble = ""

    def __init__(self, test: LiveTest, access: Access) -> None:
        self._test, self._results = test, ResultPlots(test)
        self._ending: Link | None = None
        answers: dict[str, Callable[[], Any]] = {
            "/api/status": lambda: summary_of(test) if link_to(test) != "silent" else None,
            "/api/glance": self._glance,
            "/api/results": lambda: self._results.latest,
            **{f"/api/charts/{name}": partial(strip_charts, test, span) for name, span in SPANS.items()},
        }
        self.site = Site(access, "rig.html", answers)
        self.address = self.site.access.url

    def turn(self) -> None:
        if self._visited:
            self._results.update()

    def close(self, ending: Link | None) -> None:
        """`ending` is None if the test goes on."""
        self._ending = ending
        if ending and self._visited:
            self._results.update()
            time.sleep(FAREWELL)
        self.site.close()

    @property
    def _visited(self) -> bool:
        return time.monotonic() - self.site.last_visit < 5.0

    def _glance(self) -> dict[str, Any]:
        glance = glance_at(self._test, self._ending or link_to(self._test))
        return glance.model_dump(mode="json") | {
            "silent_for": self._test.silent_for,
            # The start tells one test's results from the next one's at the same address.
            "results": f"{self._test.header.started.isoformat()} {self._results.latest['version']}",
        }
