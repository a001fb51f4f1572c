from contextlib import closing

import pytest

from tests.support.watching import Mosquitto


@pytest.fixture
def broker(tmp_path):
    with closing(Mosquitto(tmp_path)) as started:
        yield started
