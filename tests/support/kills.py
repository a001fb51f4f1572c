"""Kills `record` and its engine, recovers, and holds the archive against what the 34970A really sent."""

import json
import multiprocessing
import os
import re
import select
import socket
import sys
import threading
import time
from contextlib import contextmanager, suppress
from typing import NamedTuple

import h5py
import numpy as np
import psutil

from cli import simulated
from cli.main import main
from daq.archive.recovery import recover
from tests.support.rigs import edited
from tests.support.waiting import wait_until

# Importing takes longer than a trial, so where it can be, it is done once for them all.
_FORKS = "forkserver" in multiprocessing.get_all_start_methods()
_PROCESSES = multiprocessing.get_context("forkserver" if _FORKS else "spawn")
if _FORKS:
    _PROCESSES.set_forkserver_preload(
        [
            __name__,
            "cli.headless",
            "daq.archive.sealing",
            "daq.kinds.registry",
            "daq.launcher.launch",
        ]
    )
_READING = re.compile(rb"([+-]\d\.\d+E[+-]\d\d),[\d.]+,(\d{3})")


class Wiretap:
    """Stands between the program and the instrument, and notes each reading as it passes."""

    def __init__(self, port):
        self._instrument = ("127.0.0.1", port)
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._listener.settimeout(0.2)
        self.port = self._listener.getsockname()[1]
        self.sent = []  # when, input, value
        self.busy = self._closing = False
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def close(self):
        self._closing = True
        self._thread.join()
        self._listener.close()

    def _serve(self):
        while not self._closing:
            with suppress(OSError), self._listener.accept()[0] as program:
                self.busy = True
                with socket.create_connection(self._instrument) as instrument:
                    self._relay(program, instrument)
            self.busy = False

    def _relay(self, program, instrument):
        for end in (program, instrument):
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        unfinished = b""
        while not self._closing:
            for ready in select.select([program, instrument], [], [], 0.2)[0]:
                if not (data := ready.recv(65536)):
                    return
                if ready is instrument:
                    replies, _, unfinished = (unfinished + data).rpartition(b"\n")
                    found = _READING.findall(replies)
                    self.sent += [(time.monotonic(), each.decode(), float(value)) for value, each in found]
                (instrument if ready is program else program).sendall(data)


@contextmanager
def tapped_rig(folder):
    """A simulated pump rig in real time, with its rig file in `folder`."""
    with simulated.simulation("pump", speed=1) as simulation:
        tap = Wiretap(simulation.ports["dau"])
        resource = f"TCPIP::127.0.0.1::{tap.port}::SOCKET"
        rig = edited(
            simulated.rig_text(simulation),
            lambda document: document["instruments"]["dau"].update(resource=resource),
            folder / "rig.toml",
        )
        rig.path.write_text(rig.text, encoding="utf-8")
        try:
            yield rig, tap
        finally:
            tap.close()


def _command(arguments, home, output):
    os.environ["SLURRYDAQ_HOME"] = home
    sys.argv = ["slurrydaq", *map(str, arguments)]
    with output.open("w", buffering=1) as sys.stdout, output.with_suffix(".err").open("w") as sys.stderr:
        main()


def started(output, *arguments):
    """The command in a process of its own, with its standard output in a file."""
    process = _PROCESSES.Process(target=_command, args=(arguments, os.environ["SLURRYDAQ_HOME"], output))
    process.daemon = True
    process.start()
    return process


def reported(output):
    """The last `saved_through` that was printed."""
    lines = output.read_text().split("\n")[:-1] if output.exists() else []
    return json.loads(lines[-1])["saved_through"] if lines else 0.0


def kill_with_its_engine(process):
    """As a power cut would: neither gets to see the other go."""
    family = []
    with suppress(psutil.Error):
        family.append(launcher := psutil.Process(process.pid))
        launcher.suspend()
        family += launcher.children(recursive=True)
    for each in reversed(family):
        with suppress(psutil.Error):
            each.kill()
    process.join()
    wait_until(lambda: not any(map(is_alive, family)), "the processes to end")


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE or process.num_threads() > 1
    except psutil.Error:
        return False


class Verdict(NamedTuple):
    state: str  # what the kill left behind
    reported: float
    readings: int  # that were compared
    lost: float  # s from the sending of the first missing reading to the kill


def kill_and_judge(process, rig, tap, out, output, before_recovery=lambda: None):
    """Raises AssertionError if anything but the last readings is missing, altered or there twice."""
    kill_with_its_engine(process)
    killed = time.monotonic()
    wait_until(lambda: not tap.busy, "the line to close")
    sent, tap.sent = [each for each in tap.sent if each[0] <= killed], []
    left = {path.name.removeprefix(out.stem) for path in out.parent.glob(f"{out.name}*")}
    state = " ".join(sorted(left - {".h5.lock"})) or "nothing"
    before_recovery()
    if not (left & {".h5", ".h5.journal"} and recover(out).archive):
        assert not reported(output)
        return Verdict(state, 0.0, 0, killed - sent[0][0] if sent else 0.0)
    assert [path for path in out.parent.glob(f"{out.stem}*") if path.suffix != ".lock"] == [out]
    readings, lost = 0, 0.0
    with h5py.File(out) as file:
        for name, channel in rig.channels.items():
            group = file["channels"][name]
            if reported(output):
                # A channel that has fallen silent ends in a bad sample, and has nothing more to save.
                last, claimed = group["time"][-1], reported(output)
                assert last >= claimed or group["quality"][-1], f"{name} ends at {last}, before {claimed}"
            if channel.instrument == "dau" and group["raw"].attrs["units"] == "V":
                raw = group["raw"][:][np.isfinite(group["raw"][:])]
                own = [(when, value) for when, number, value in sent if number == channel.input]
                assert list(raw) == [value for _, value in own[: len(raw)]], f"{name} holds {raw}, not {own}"
                readings += len(raw)
                lost = max([lost, *(killed - when for when, _ in own[len(raw) :])])
    return Verdict(state, reported(output), readings, lost)
