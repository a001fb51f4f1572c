"""What watching costs a test: samples and Stop, with nobody watching and with a crowd.

The real `record --watch` on the simulated pump rig in real time, all on loopback. Of 50 watchers, 35 ask for
what the page asks for, ten ask for much and never read, and five never finish asking. The rig's broker takes
the connection and then says nothing. Last, twenty publishers go through mosquitto to one overview.
Exits 1 if a sample is lost, a Stop takes 0.5 s, or a rig is missing from the overview.
"""

import json
import os
import random
import socket
import statistics
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, closing, suppress
from http.client import HTTPConnection, HTTPException
from pathlib import Path

import numpy as np

from benchmarks.stop_latency import LIMIT, latencies
from daq import open_archive
from daq.link.cards import LOOPBACK
from daq.rig.mqtt import parse_broker
from daq.watching import watchers
from daq.watching.access import Access
from daq.watching.overview import Overview
from tests.support.commands import FIXTURES
from tests.support.guards import guarded_rig
from tests.support.waiting import wait_until
from tests.support.watching import Mosquitto, Publishers, fetch, free_port, is_listening

TRIALS = 30
READING, DEAF, MUTE = 35, 10, 5
RIGS = 20
LONGEST = 600.0  # s, after which the crowd goes home


class Crowd:
    def __init__(self, port):
        self.port, self.waits, self.failures = port, [], 0
        self._over = threading.Event()
        deaf = b"GET /uplot/uPlot.iife.min.js HTTP/1.1\r\nHost: localhost\r\n\r\n" * 200
        jobs = [(self._read, None)] * READING + [(self._hold, deaf)] * DEAF + [(self._hold, b"GET /")] * MUTE
        for job, request in jobs:
            threading.Thread(target=job, args=(request,), daemon=True).start()
        self._limit = threading.Timer(LONGEST, self._over.set)
        self._limit.start()

    def close(self):
        self._limit.cancel()
        self._over.set()

    def _read(self, _):
        time.sleep(random.random())
        with closing(HTTPConnection(LOOPBACK, self.port, timeout=4)) as link:
            while not self._over.wait(1.0):
                try:
                    for path in ("/api/glance", "/api/charts/all"):
                        asked = time.monotonic()
                        link.request("GET", path)
                        answer = link.getresponse()
                        self.failures += not (answer.read() and answer.status == 200)
                        self.waits.append(time.monotonic() - asked)
                except (OSError, HTTPException):
                    self.failures += 1
                    link.close()

    def _hold(self, request):
        """It comes back as soon as the server has lost patience with it."""
        while not self._over.is_set():
            with suppress(OSError), socket.create_connection((LOOPBACK, self.port), 4) as link:
                link.sendall(request)
                self._over.wait(10.0)
            self._over.wait(0.1)


def lost_samples(archive):
    """Of the channels that the 34970A scans by its own timer, so that a missing sample leaves a gap."""
    rig, lost, taken = archive.rig, 0, 0
    for name, channel in rig.channels.items():
        if channel.instrument and rig.instruments[channel.instrument]["type"].upper() == "34970A":
            samples = archive.samples(name)
            steps = np.diff(samples.time[np.isfinite(samples.raw)])
            lost += int(np.maximum(np.round(steps / np.median(steps)) - 1, 0).sum())
            taken += len(samples.time)
    return lost, taken


def spread(waits):
    return f"median {1000 * statistics.median(waits):.0f} ms, worst {1000 * max(waits):.0f} ms"


def trial(folder, watched):
    folder.mkdir()
    with guarded_rig(folder) as rig, ExitStack() as stack:
        port = free_port()
        if watched:
            dead = stack.enter_context(socket.create_server((LOOPBACK, 0)))
            with rig.path.open("a", encoding="utf-8") as file:
                file.write(f'\n[mqtt]\nbroker = "{LOOPBACK}:{dead.getsockname()[1]}"\n')
        launcher = rig.launch("record", *(["--watch", port] if watched else []))
        if watched:
            wait_until(lambda: is_listening(port) and len(watchers.running()) == 2, "the watchers", 120)
            crowd = stack.enter_context(closing(Crowd(port)))
        processes = {"engine": rig.engine} | {each.job: each.process for each in watchers.running()}
        for process in processes.values():
            process.cpu_percent()
        stops = latencies(rig, TRIALS)
        used = {name: (each.cpu_percent(), each.memory_info().rss / 1e6) for name, each in processes.items()}
        stack.close()
        launcher.terminate()
        launcher.wait(120)
        wait_until(lambda: not watchers.running(), "the watchers to end")
    lost, taken = lost_samples(open_archive(rig.out))
    print(f"{READING + DEAF + MUTE} watchers and a dead broker" if watched else "Nobody watching")
    print(f"  {TRIALS} Stops: {spread(stops)}")
    print(f"  Samples lost: {lost} of {taken}")
    print(
        "  " + "; ".join(f"{name} {cpu:.0f} % of a core, {size:.0f} MB" for name, (cpu, size) in used.items())
    )
    if watched:
        print(f"  {len(crowd.waits)} answers: {spread(crowd.waits)}; {crowd.failures} failed")
    return not lost and max(stops) < LIMIT


def overview(folder):
    status = json.loads((FIXTURES / "mqtt-status-v1.json").read_text(encoding="utf-8"))
    statuses = {f"rig-{number}": status | {"rig": f"Rig {number}"} for number in range(RIGS)}
    with (
        closing(Mosquitto(folder)) as broker,
        closing(Publishers(broker.port, statuses)),
        closing(Overview(parse_broker(broker.url), None, "slurrydaq", Access(LOOPBACK, 0, ""))) as served,
    ):
        time.sleep(3)
        live = sum(each["link"] == "live" for each in fetch(served.site.access.url, "/api/rigs").json["rigs"])
    print(f"Overview: {live} of {RIGS} publishers live")
    return live == RIGS


def main():
    with tempfile.TemporaryDirectory() as home:
        os.environ["SLURRYDAQ_HOME"] = home
        trial(Path(home, "alone"), watched=False)
        return int(not all([trial(Path(home, "watched"), watched=True), overview(Path(home))]))


if __name__ == "__main__":
    sys.exit(main())
