import logging
import zipfile

import pytest

from daq.link import cards
from daq.system.error_log import keep_error_log
from desk.support_file import without_secrets
from tests.support.commands import slurrydaq
from tests.support.guards import guarded_rig
from tests.support.kills import is_alive
from tests.support.waiting import wait_until


def saved(out, *rigs):
    outcome = slurrydaq("support", *rigs, "--out", out)
    assert outcome.code == 0, outcome.err
    with zipfile.ZipFile(out) as zipped:
        return {name: zipped.read(name).decode() for name in zipped.namelist()}


@pytest.mark.parametrize(
    "text",
    [
        'password = "hunter2"',
        "# the broker's Password: hunter2",
        'mqtt = { user = "lab", pwd = "hunter2" }',
        'token = """\nhunter2\n"""',
        'broker = "mqtts://lab:hunter2@broker:8883"',
        "mqtt://lab:x@hunter2@broker",
        '{"api_key": "hunter2"}',
    ],
)
def test_secrets_are_removed(text):
    kept = 'port = "tcp://127.0.0.1:502"\n'
    cleaned = without_secrets(f"{kept}{text}\n{kept}")
    assert "hunter2" not in cleaned and cleaned.count(kept) == 2


def test_a_rig_file_that_does_not_load_is_included_with_the_log_and_versions(tmp_path, monkeypatch):
    monkeypatch.setenv("SLURRYDAQ_MQTT_PASSWORD", "hunter2")
    keep_error_log()
    logging.getLogger("broker").error("refused hunter2")
    (rig := tmp_path / "rig.toml").write_text("[rig\nname = 'Bänk'\n", encoding="utf-16")
    found = saved(tmp_path / "support.zip", rig)
    assert "Bänk" in found["rigs/1-rig.toml"] and "numpy " in found["computer.txt"]
    assert "refused [removed]" in found["logs/slurrydaq.log"]
    assert "already exists" in slurrydaq("support", "--out", tmp_path / "support.zip").err
    assert "no rig file" in slurrydaq("support", tmp_path / "other.toml").err


@pytest.mark.slow
def test_traffic_is_included_during_a_test_and_after_it(tmp_path):
    with guarded_rig(tmp_path) as rig:
        record = rig.running("record")
        (card,) = cards.running()
        during = saved(tmp_path / "during.zip")
        assert rig.driven()
        record.kill()
        wait_until(lambda: not is_alive(rig.engine), "the engine to end", 60)
    assert card.token not in "".join(during.values()) and "[instruments." in during["running/1-rig.toml"]
    for text in (during["running/1-test.txt"], saved(tmp_path / "after.zip")["logs/last-test.txt"]):
        assert "Start the pump" in text and text.count(" s  received") > 10
