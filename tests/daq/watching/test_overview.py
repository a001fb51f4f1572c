import json
from contextlib import closing

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from daq.link.cards import LOOPBACK
from daq.rig.mqtt import Broker
from daq.watching.access import Access
from daq.watching.overview import MOST_RIGS, Overview
from tests.support.commands import FIXTURES, slurrydaq
from tests.support.watching import free_port

STATUS = (FIXTURES / "mqtt-status-v1.json").read_bytes()


@pytest.fixture
def overview():
    nobody = Broker(LOOPBACK, free_port(), False)
    with closing(Overview(nobody, None, "lab/hall", Access(LOOPBACK, 0, ""))) as made:
        yield made


def test_a_retained_status_is_not_live_and_a_will_or_an_ending_takes_the_readings_away(overview):
    def after(subject, payload, retained=False):
        overview.take(f"lab/hall/a/{subject}", payload, retained)
        return [(rig["link"], bool(rig.get("readouts"))) for rig in overview.rigs()["rigs"]]

    assert after("status", STATUS, retained=True) == [("silent", False)]
    assert after("status", STATUS) == [("live", True)]
    assert after("link", b"lost") == [("lost", False)]
    assert after("status", STATUS, retained=True) == [("lost", False)]
    assert after("status", STATUS) == [("live", True)]
    later = json.dumps(json.loads(STATUS) | {"format_version": 2}).encode()
    assert after("status", later) == after("status", STATUS + b" " * 64_000) == [("unreadable", False)]
    assert after("status", b"") == []


def test_the_number_of_rigs_is_limited_and_said(overview):
    for number in range(MOST_RIGS + 5):
        overview.take(f"lab/hall/{number}/status", STATUS, False)
    assert len(overview.rigs()["rigs"]) == MOST_RIGS and overview.rigs()["full"]


_VALUES = st.none() | st.floats() | st.text() | st.lists(st.dictionaries(st.text(), st.integers()))
_CHANGED = st.dictionaries(st.sampled_from(sorted(json.loads(STATUS))), _VALUES, max_size=1)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.binary(min_size=1) | _CHANGED.map(lambda each: json.dumps(json.loads(STATUS) | each).encode()))
def test_no_message_spoils_the_page(overview, payload):
    overview.take("lab/hall/a/status", payload, False)
    assert len(json.loads(json.dumps(overview.rigs(), allow_nan=False))["rigs"]) == 1


def test_the_command_refuses_a_password_on_its_line():
    refused = slurrydaq("overview", "mqtt://rig:s3cret@127.0.0.1")
    assert refused.code == 2 and "SLURRYDAQ_MQTT_PASSWORD" in refused.err and "s3cret" not in refused.err
