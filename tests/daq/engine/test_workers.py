import os

import pytest

from daq.engine.worker import Worker
from daq.errors import InputError, RefusedCommandError
from desk.subprocess_job import SubprocessJob
from tests.support.offline import Offline


def test_a_cancelled_job_is_left_out_and_the_work_goes_on():
    done = []
    worker = Worker("test", lambda: None, 0.01, done.append)
    worker.submit(lambda: done.append("cancelled")).cancel()
    worker.submit(lambda: done.append("next"))
    worker.start()
    worker.end()
    assert done == ["next"]
    with pytest.raises(RefusedCommandError, match="has ended"):
        worker.submit(print).result()


def die(progress):
    os._exit(9)


def test_the_death_of_another_process_is_put_in_words():
    with pytest.raises(InputError, match="cut short"):
        SubprocessJob(die).future.result(60)


def test_the_lamp_goes_out_when_the_test_ends(tmp_path):
    rig = Offline(tmp_path)
    rig.hold(12)
    assert rig.session.tester.lamp.steady
    rig.session.close()
    assert rig.session.tester.lamp[:3] == (False, "the test has ended", None)
