from types import SimpleNamespace

import pytest

from simulators import server
from simulators.wire import Part
from tests.support.waiting import wait_until


def test_an_hour_asleep_is_not_caught_up_on(monkeypatch):
    times = iter([0.0, 1.0, 3601.0])
    monkeypatch.setattr(
        server, "time", SimpleNamespace(perf_counter=lambda: next(times, 3602.0), sleep=float)
    )
    part = Part()
    with server.Server([part], speed=2):
        wait_until(lambda: part.now > 13.99)
    assert part.now == pytest.approx(2 * (1 + 5 + 1))
