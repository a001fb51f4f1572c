"""The programs that watch a rig: mosquitto and its own subscriber, Chromium, and plain HTTP."""

import getpass
import http.client
import json
import os
import shutil
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager, suppress
from typing import NamedTuple
from urllib.parse import urlsplit

import pytest

from daq.link.cards import LOOPBACK, Address
from daq.link.live import LiveTest
from tests.support.waiting import wait_until

DESKTOP, PHONE = {"width": 1366, "height": 768}, {"width": 360, "height": 740}
MARKUP = '<img src=x onerror="document.title=1"> & <b>"#2+"</b>'


def program(name):
    found = shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    return found or pytest.skip(f"{name} is not installed; .ci/run installs it")


def free_port():
    with socket.create_server((LOOPBACK, 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with suppress(OSError), socket.create_connection((LOOPBACK, port), 5):
        return True
    return False


class Reply(NamedTuple):
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


def fetch(address, path="/", method="GET", body=None, **headers):
    with closing(http.client.HTTPConnection(LOOPBACK, urlsplit(address).port, timeout=30)) as link:
        link.request(method, path, body, headers)
        answer = link.getresponse()
        return Reply(answer.status, dict(answer.headers), answer.read())


@contextmanager
def viewer_of(rig):
    """For a `Running` rig."""
    rig.client()
    viewer = LiveTest(Address(rig.server.port, rig.server.token), "viewer")
    try:
        yield viewer
    finally:
        viewer.detach()


@contextmanager
def turning(outlet):
    """In place of a watcher's process. Yields what ends it."""
    over = threading.Event()

    def turn():
        while not over.wait(0.05):
            outlet.turn()

    def end(ending=None):
        if not over.is_set():
            over.set()
            thread.join()
            outlet.close(ending)

    (thread := threading.Thread(target=turn, daemon=True)).start()
    try:
        yield end
    finally:
        end()


def annunciate(rig, text, *, briefly=False):
    context = rig.session.control.alarms._context
    with context.lock:
        context.annunciator.show(text, text, "alarm")
        if briefly:
            context.annunciator.clear(text)


class Message(NamedTuple):
    topic: str
    retained: bool
    text: str

    @property
    def json(self):
        return json.loads(self.text)


class Subscriber:
    def __init__(self, port, *options):
        command = [program("mosquitto_sub"), "-h", LOOPBACK, "-p", str(port), "-q", "1", "-F", "%j"]
        self.process = subprocess.Popen([*command, *map(str, options)], stdout=subprocess.PIPE)
        self.messages = []
        threading.Thread(target=self._read, daemon=True).start()

    def _read(self):
        with self.process.stdout as lines:
            for each in map(json.loads, lines):
                self.messages.append(Message(each["topic"], bool(each["retain"]), each["payload"] or ""))

    def on(self, subject):
        return [each for each in self.messages if each.topic.endswith(f"/{subject}")]

    def await_one(self, subject, fitting=lambda _: True):
        return wait_until(lambda: [each for each in self.on(subject) if fitting(each)], subject, 60)[0]


class Mosquitto:
    """It keeps nothing on disk, so a restart forgets every retained message."""

    def __init__(self, folder, settings="allow_anonymous true"):
        self.port, self._file, self.log = free_port(), folder / "mosquitto.conf", folder / "mosquitto.log"
        self.url = f"mqtt://{LOOPBACK}:{self.port}"
        lines = [f"user {getpass.getuser()}", "log_type all", f"listener {self.port} {LOOPBACK}", settings]
        self._file.write_text("\n".join(lines) + "\n", encoding="utf-8")
        self._subscribers = []
        self.start()

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen([program("mosquitto"), "-c", self._file], stderr=log)
        wait_until(lambda: is_listening(self.port), "mosquitto")

    def kill(self):
        self.process.kill()
        self.process.wait()

    def subscribe(self, *options, topic="#"):
        before = self._logged("Sending SUBACK")
        self._subscribers.append(Subscriber(self.port, "-t", topic, *options))
        wait_until(lambda: self._logged("Sending SUBACK") > before, "the subscription")
        return self._subscribers[-1]

    def _logged(self, words):
        return self.log.read_text(errors="replace").count(words)

    def close(self):
        for each in (*self._subscribers, self):
            each.process.kill()
            each.process.wait()


class Publishers:
    """Rigs that are only their messages. `statuses` may be changed while they publish."""

    def __init__(self, port, statuses):
        from paho.mqtt.client import CallbackAPIVersion, Client

        self.statuses, self.clients, self._over = statuses, {}, threading.Event()
        for name in statuses:
            client = self.clients[name] = Client(CallbackAPIVersion.VERSION2)
            client.will_set(f"slurrydaq/{name}/link", "lost", 1, True)
            client.reconnect_delay_set(1, 1)
            client.connect(LOOPBACK, port)
            client.loop_start()
        threading.Thread(target=self._publish, daemon=True).start()

    def _publish(self):
        while not self._over.is_set():
            for name, status in list(self.statuses.items()):
                self.clients[name].publish(f"slurrydaq/{name}/status", json.dumps(status), retain=True)
            time.sleep(0.5)

    def cut_off(self, name):
        self.clients[name].loop_stop()
        self.clients[name].socket().shutdown(socket.SHUT_RDWR)

    def close(self):
        self._over.set()
        for client in self.clients.values():
            client.disconnect()


@contextmanager
def chromium():
    from playwright.sync_api import sync_playwright

    path = program("chromium")
    with sync_playwright() as playwright:
        offline = ["--no-proxy-server", f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {LOOPBACK}"]
        browser = playwright.chromium.launch(executable_path=path, args=offline)
        yield browser
        browser.close()


def open_tab(browser, address, size, **options):
    """The tab keeps its script errors in `faults`, and what it loaded in `loaded`."""
    tab = browser.new_page(viewport=size, **options)
    tab.faults, tab.loaded = [], []
    tab.on("pageerror", lambda error: tab.faults.append(str(error)))
    tab.on("console", lambda said: "Security Policy" in said.text and tab.faults.append(said.text))
    tab.on("request", lambda request: tab.loaded.append(request.url))
    tab.set_default_timeout(60_000)
    tab.goto(address)
    return tab
