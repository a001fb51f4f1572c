import re
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.errors import InputError
from daq.rig.model import parse_rig
from daq.rig.mqtt import parse_broker, topic_level
from tests.support.commands import FIXTURES

RIG = FIXTURES / "rigs-v1" / "pump.toml"


def rig_with(table):
    return parse_rig(f"{RIG.read_text(encoding='utf-8')}\n[mqtt]\n{table}\n", RIG)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("broker.lab", ("broker.lab", 1883, False, "")),
        (" 192.0.2.7:1884 ", ("192.0.2.7", 1884, False, "")),
        ("MQTTS://rig%401@Broker.lab/", ("broker.lab", 8883, True, "rig@1")),
        ("mqtt://[::1]:1883", ("::1", 1883, False, "")),
    ],
)
def test_a_broker_is_read_as_people_write_it(text, expected):
    assert parse_broker(text) == expected


@pytest.mark.parametrize(
    "table",
    [
        'broker = "mqtts://rig:s3cret@broker.lab"',
        'broker = "rig:s3cret/#@broker.lab"',
        'broker = "broker.lab"\npassword = "s3cret"',
        'broker = "broker.lab"\nPasswd = "s3cret"',
    ],
)
def test_a_password_in_the_rig_file_is_refused_and_not_repeated(table):
    with pytest.raises(InputError, match="SLURRYDAQ_MQTT_PASSWORD") as refused:
        rig_with(table)
    assert "s3cret" not in str(refused.value)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ('broker = "http://broker.lab"', "mqtt.broker: write the broker as"),
        ('broker = "broker.lab:99999"', "mqtt.broker: write the broker as"),
        ('broker = "b"\nprefix = "lab/#"', "mqtt.prefix: 'lab/#' cannot be in a topic"),
        ('broker = "b"\nname = "a/b"', "mqtt.name: 'a/b' cannot be in a topic"),
        ('broker = "b"\nevery = "1 ms"', "mqtt.every"),
        ('broker = "b"\nca_file = "ca.pem"', "mqtts://"),
    ],
)
def test_a_fault_names_its_key(table, words):
    with pytest.raises(InputError, match=re.escape(words)):
        rig_with(table)


@given(st.text() | st.from_regex(r"(mqtts?://)?[\w@:.\[\]/%]{0,15}", fullmatch=True))
def test_any_text_is_one_plain_topic_level_and_a_broker_or_a_clear_error(text):
    assert re.fullmatch(r"[^/+#$\s\0]{1,60}", topic_level(text))
    with suppress(InputError):
        assert parse_broker(text).host
