"""The real commands, with the watchers as processes of their own."""

import re
import socket

import pytest

from daq.link.cards import LOOPBACK
from daq.watching import watchers
from tests.support.commands import slurrydaq
from tests.support.guards import guarded_rig
from tests.support.waiting import wait_until
from tests.support.watching import fetch, free_port, is_listening


@pytest.fixture
def rig(tmp_path):
    with guarded_rig(tmp_path, name="Loop A") as made:
        yield made


def publish_to(rig, broker):
    with rig.path.open("a", encoding="utf-8") as file:
        file.write(f'\n[mqtt]\nbroker = "{broker.url}"\n')


def address_said(rig):
    return wait_until(lambda: re.search(r"Watch at (\S+)\n", rig.words()), "the address", 120)[1]


@pytest.mark.slow
def test_record_serves_what_status_prints_and_its_watchers_end_with_the_test(rig, broker):
    publish_to(rig, broker)
    heard = broker.subscribe()
    launcher = rig.launch("record", "--watch", "0")
    url = address_said(rig)
    assert url.startswith("http://127.0.0.1:")
    served, printed = fetch(url, "/api/status").json, slurrydaq("status", rig.path, "--json").json
    assert served.keys() == printed.keys() and served["channels"].keys() == printed["channels"].keys()
    assert (served["rig"], served["archive"]) == ("Loop A", str(rig.out))
    wait_until(lambda: "Publishing by MQTT" in rig.words(), "news of the broker", 120)
    assert len({each.pid for each in watchers.running()} - {launcher.pid, rig.engine.pid}) == 2

    rig.engine.suspend()
    wait_until(lambda: fetch(url, "/api/status").status == 503, "the silence to show")
    glance = fetch(url, "/api/glance").json
    rig.engine.resume()
    assert (glance["link"], glance["readouts"], glance["state"]) == ("silent", [], "")

    launcher.terminate()
    launcher.wait(120)
    wait_until(lambda: not watchers.running(), "the watchers to end")
    assert not is_listening(int(url.split(":")[2].strip("/")))
    heard.await_one("link", lambda each: each.text == "ended")
    assert "lost" not in [each.text for each in heard.on("link")]


@pytest.mark.slow
def test_the_last_will_tells_of_a_power_cut(rig, broker):
    publish_to(rig, broker)
    rig.launch("record")
    heard = broker.subscribe()
    heard.await_one("link", lambda each: each.text == "live")
    (publisher,) = wait_until(watchers.running, "its card")
    publisher.process.kill()
    rig.cut_power()
    heard.await_one("link", lambda each: each.text == "lost")
    assert broker.subscribe().await_one("link") == ("slurrydaq/loop-a/link", True, "lost")


@pytest.mark.slow
def test_a_page_is_started_and_stopped_for_a_running_test_and_a_dead_engine_ends_every_watcher(rig, broker):
    publish_to(rig, broker)
    rig.launch("record")
    heard, port = broker.subscribe(), free_port()
    assert not [each for each in watchers.running() if each.job == "page"]
    for _ in range(2):
        assert slurrydaq("watch", rig.path, "--off").code == 0
        assert not is_listening(port)
        assert slurrydaq("watch", rig.path, "--watch", port).out == f"Watch at http://127.0.0.1:{port}/\n"
    heard.await_one("link", lambda each: each.text == "live")
    rig.engine.kill()
    wait_until(lambda: not watchers.running(), "the watchers to end")
    heard.await_one("alarm", lambda each: "Check that the pump has stopped" in each.text)
    heard.await_one("link", lambda each: each.text == "lost")


def test_a_port_in_use_or_a_missing_certificate_is_refused_before_a_test_begins(rig):
    out = rig.path.with_name("test.h5")
    with socket.create_server((LOOPBACK, 0)) as taken:
        refused = slurrydaq("record", rig.path, "--out", out, "--watch", taken.getsockname()[1])
    assert refused.code == 2 and "is in use" in refused.err
    with rig.path.open("a", encoding="utf-8") as file:
        file.write('\n[mqtt]\nbroker = "mqtts://127.0.0.1"\nca_file = "lab.pem"\n')
    refused = slurrydaq("record", rig.path, "--out", out)
    assert refused.code == 2 and "lab.pem cannot be used" in refused.err
    assert not list(out.parent.glob("test.h5*"))
