import sys

import psutil
import pytest

from daq.link import cards
from daq.system.processes import ENGINE, standing_by
from tests.support.kills import is_alive
from tests.support.waiting import wait_until


@pytest.mark.skipif(
    sys.platform == "win32", reason="there the engine is nobody's child, so it cannot be found"
)
def test_an_engine_that_stood_by_in_vain_ends_and_leaves_nothing(private_home):
    def engines():
        named = (each for each in psutil.Process().children() if is_alive(each) and each not in before)
        return [each for each in named if ENGINE in each.cmdline()]

    before = psutil.Process().children()
    with standing_by(ENGINE):
        (engine,) = wait_until(engines, "the engine")
    wait_until(lambda: not is_alive(engine), "it to end", 60)
    assert not cards.running()
    assert not any(log.read_text() for log in private_home.glob("logs/*.log"))
