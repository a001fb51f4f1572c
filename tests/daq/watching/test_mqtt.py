"""Against mosquitto, read back with mosquitto_sub."""

import os
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pytest

from daq.errors import InputError
from daq.link.commands import TakePoint
from daq.rig.mqtt import PASSWORD_VARIABLE, parse_broker
from daq.system.shipped import MANUAL
from daq.watching.broker import BrokerLink
from daq.watching.publisher import Publisher
from tests.support.rigs import running
from tests.support.waiting import wait_until
from tests.support.watching import Mosquitto, annunciate, program, turning, viewer_of

ROOT = "slurrydaq/pump-rig-2"


@contextmanager
def publishing(folder, broker, beforehand=lambda rig: None, **settings):
    def edit(document):
        document["rig"]["name"] = "Pump rig #2 +/"
        document["mqtt"] = {"broker": broker.url} | settings

    with running(folder, speed=10, edit=edit) as rig:
        beforehand(rig)
        with viewer_of(rig) as viewer:
            rig.publisher = Publisher(viewer, viewer.rig.mqtt)
            with turning(rig.publisher) as rig.end:
                yield rig


@pytest.mark.slow
def test_a_rig_publishes_status_readings_points_and_alarms_and_subscribes_to_nothing(tmp_path, broker):
    heard = broker.subscribe()
    with publishing(tmp_path, broker, every="0.5 s") as rig:
        pump = rig.ready()
        rig.session.control.valve.set_position(0.8)
        pump.start(20.0)
        heard.await_one("status", lambda each: each.json["state"] in ("steady", "taken"))
        truth, number = rig.bench.truth(), rig.client().send(TakePoint()).result()
        point = heard.await_one("point", lambda each: each.json["id"] == number).json
        readings = heard.on("readings")[-1].json
        for flow in (point["values"]["flow"]["mean"], readings["channels"]["flow"]["value"]):
            assert flow == pytest.approx(truth["flow"], rel=0.03)
        assert point["values"]["flow"]["unit"] == readings["channels"]["flow"]["unit"] == "m^3/s"
        assert abs((datetime.fromisoformat(readings["at"]) - datetime.now(UTC)).total_seconds()) < 30
        times = [each.json["time"] / 10 for each in heard.on("readings")]
        assert len(times) <= (times[-1] - times[0]) / 0.5 + 3

        annunciate(rig, "Gland is dry", briefly=True)
        annunciate(rig, "Tank is low")
        heard.await_one("alarms", lambda each: "Tank is low" in each.text)
        told = [(each.json["key"], each.json["change"]) for each in heard.on("alarm")]
        assert told[-3:] == [
            ("Gland is dry", "raised"),
            ("Gland is dry", "cleared"),
            ("Tank is low", "raised"),
        ]
        late = broker.subscribe()
        late.await_one("readings")
        retained = {each.topic for each in late.messages if each.retained}
        assert retained == {f"{ROOT}/link", f"{ROOT}/status", f"{ROOT}/alarms"}
        rig.end("ended")
    assert heard.await_one("status", lambda each: each.json["link"] == "ended").json["readouts"] == []
    wait_until(lambda: "DISCONNECT from slurrydaq" in broker.log.read_text(), "a clean end")
    assert heard.on("link")[-1].text == "ended"
    assert "SUBSCRIBE from slurrydaq" not in broker.log.read_text()
    assert "SUBSCRIBE from" in broker.log.read_text()


@pytest.mark.slow
def test_a_restarted_broker_gets_the_state_again_and_the_alarms_that_it_missed(tmp_path, broker, monkeypatch):
    def beforehand(rig):
        annunciate(rig, "Long over", briefly=True)
        annunciate(rig, "Tank is low")

    heard = broker.subscribe()
    with publishing(tmp_path, broker, beforehand) as rig:
        heard.await_one("alarms", lambda each: "Tank is low" in each.text)
        heard.await_one("alarm", lambda each: "Tank is low" in each.text)
        assert not [each for each in heard.messages if "Long over" in each.text]
        broker.kill()
        wait_until(lambda: "cannot be reached" in rig.publisher.trouble, "the loss to be noticed")
        annunciate(rig, "Gland is dry", briefly=True)
        client = rig.publisher._broker.client
        with monkeypatch.context() as patch:  # so that the subscriber is there first
            patch.setattr(client, "_create_socket", Mock(side_effect=ConnectionRefusedError))
            broker.start()
            heard = broker.subscribe()
        heard.await_one("alarm", lambda each: each.json["text"] == "Gland is dry")
        heard.await_one("alarms")
        late = broker.subscribe()
        assert late.await_one("link")[1:] == (True, "live")
        assert "Tank is low" in late.await_one("alarms", lambda each: each.retained).text
        assert not rig.publisher.trouble


@pytest.fixture
def guarded_broker(tmp_path):
    """With TLS and a password."""
    certificate, key, users = tmp_path / "ca.pem", tmp_path / "key.pem", tmp_path / "users"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2 -subj /CN=broker"
    names = ["-addext", "subjectAltName=IP:127.0.0.1", "-out", certificate, "-keyout", key]
    subprocess.run([program("openssl"), *request.split(), *names], check=True, capture_output=True)
    subprocess.run([program("mosquitto_passwd"), "-c", "-b", users, "rig", "s3cret pass"], check=True)
    settings = f"certfile {certificate}\nkeyfile {key}\npassword_file {users}\nallow_anonymous false"
    with closing(Mosquitto(tmp_path, settings)) as started:
        started.url = f"mqtts://rig@127.0.0.1:{started.port}"
        yield started


@pytest.mark.slow
def test_tls_and_a_password_work_and_the_password_is_in_no_file(
    tmp_path, guarded_broker, monkeypatch, private_home
):
    monkeypatch.setenv(PASSWORD_VARIABLE, "s3cret pass")
    heard = guarded_broker.subscribe("--cafile", tmp_path / "ca.pem", "-u", "rig", "-P", "s3cret pass")
    with publishing(tmp_path, guarded_broker, ca_file="ca.pem") as rig:
        assert heard.await_one("status").json["rig"] == "Pump rig #2 +/"
    files = [each for folder in (tmp_path, private_home) for each in folder.rglob("*") if each.is_file()]
    assert rig.session.storage.archive in files
    assert not [each for each in files if b"s3cret" in each.read_bytes()]
    assert not [each for each in heard.messages if "s3cret" in each.text]


@pytest.mark.parametrize(
    ("password", "ca_file", "words"),
    [("wrong", "ca.pem", "refused the connection"), ("s3cret pass", None, "is not trusted")],
)
def test_a_wrong_password_or_an_unknown_certificate_is_named(
    tmp_path, guarded_broker, monkeypatch, password, ca_file, words
):
    monkeypatch.setenv(PASSWORD_VARIABLE, password)
    with closing(BrokerLink(parse_broker(guarded_broker.url), ca_file and tmp_path / ca_file, list)) as link:
        link.open()
        wait_until(lambda: words in link.trouble, words)
        time.sleep(0.1)
        assert words in link.trouble


def test_a_file_that_is_no_certificate_is_refused(tmp_path):
    (tmp_path / "notes.txt").write_text("notes")
    for name, words in (("notes.txt", "no certificate"), ("missing.pem", "No such file")):
        with pytest.raises(InputError, match=words):
            BrokerLink(parse_broker("mqtts://127.0.0.1"), tmp_path / name, list)


@pytest.mark.slow
def test_the_manuals_script_passes_on_new_alarms_and_a_lost_rig(tmp_path, broker):
    page = (MANUAL / "reference" / "mqtt.md").read_text(encoding="utf-8")
    told = []

    class Phone(BaseHTTPRequestHandler):
        def do_POST(self):
            told.append(self.rfile.read(int(self.headers["Content-Length"])).decode())
            self.send_response(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Phone) as phone, publishing(tmp_path, broker) as rig:
        threading.Thread(target=phone.serve_forever, daemon=True).start()
        arguments = ["127.0.0.1", str(broker.port), f"http://127.0.0.1:{phone.server_port}/alarms"]
        command = [sys.executable, "-c", page.split("```python")[1].split("```")[0], *arguments]
        script = subprocess.Popen(command, env=os.environ | {"no_proxy": "*"})
        try:
            wait_until(lambda: broker.log.read_text().count("Sending SUBACK") == 2, "the script", 60)
            annunciate(rig, "Gland is dry", briefly=True)
            wait_until(lambda: told, "the alarm")
            rig.end()
            wait_until(lambda: len(told) > 1, "the loss")
        finally:
            script.kill()
            script.wait()
            phone.shutdown()
    assert told == ["Pump rig #2 +/: Gland is dry", "pump-rig-2 is lost. Check its pump."]
