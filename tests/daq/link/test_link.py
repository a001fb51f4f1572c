"""What strangers, bad clients and scripts can do to an engine of this test's own."""

import math
import os
import random
import re
import socket
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from websockets import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect as open_websocket

from daq import connect
from daq.buffers.trace import LEVELS, Trace
from daq.errors import InputError, RefusedCommandError
from daq.link import commands as c
from daq.link import messages as m
from daq.link.cards import Address
from daq.link.live import LiveTest
from daq.model.samples import Samples
from daq.system import folders
from tests.support.guards import guarded_rig
from tests.support.rigs import running
from tests.support.waiting import wait_until


def knock(server, token=None, **options):
    headers = {"Authorization": f"Bearer {token or server.token}"}
    return open_websocket(f"ws://127.0.0.1:{server.port}", additional_headers=headers, proxy=None, **options)


@contextmanager
def greeted(server):
    with knock(server, max_size=None) as link:
        link.send(m.dumps(m.Hello, m.Hello(m.VERSION, "script", 0, {})))
        link.recv()
        yield link


def test_a_bad_client_costs_only_its_own_connection(tmp_path):
    with running(tmp_path, speed=5) as rig:
        guard, server = rig.client(), rig.server
        rig.ready().start(15.0)
        for options in ({"token": "wrong"}, {"origin": "http://localhost"}):
            with pytest.raises(InvalidStatus, match="403"), knock(server, **options):
                pass
        with socket.create_connection(("127.0.0.1", server.port)) as stranger, suppress(OSError):
            stranger.sendall(random.Random(0).randbytes(100_000))
        for message in ("junk", b"\x00\xff", "[" * 100_000, "x" * (m.LARGEST_COMMAND + 1)):
            with greeted(server) as link, pytest.raises(ConnectionClosed):
                link.send(message)
                while True:
                    link.recv(20)
        with greeted(server) as deaf:
            deaf.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            rig.wait(15)
            assert guard.status.pump.running and guard.status.saving.through > 10
            guard.send(c.StopPump()).result(10)
            wait_until(lambda: not rig.bench.truth()["driven"])
        assert not rig.said("silent")


def test_a_viewer_commands_nothing_and_there_is_one_guard(tmp_path):
    with running(tmp_path, speed=5) as rig:
        rig.client()
        rig.ready()
        address = Address(rig.server.port, rig.server.token)
        viewer = LiveTest(address, "viewer")
        for command in (c.StartPump(15.0, 0), c.StopPump(), c.EndTest(), c.SetValve(0.5)):
            with pytest.raises(RefusedCommandError, match="may not"):
                viewer.send(command).result(10)
        viewer.detach()
        with pytest.raises(InputError, match="open in another window"):
            LiveTest(address, "guard")
        assert not rig.bench.truth()["driven"]


def test_a_client_with_no_rings_is_given_the_same_samples_when_it_asks(tmp_path):
    with running(tmp_path, speed=5) as rig:
        mirror = rig.client()
        plain = LiveTest(Address(rig.server.port, rig.server.token), "viewer", mirrored=False)
        wait_until(lambda: len(mirror.samples("flow").time) > 5)
        end = float(mirror.samples("flow").time[4])
        asked, held = plain.samples("flow", 0, end), mirror.samples("flow", 0, end)
        assert len(held.time) > 1
        np.testing.assert_array_equal(asked, held)
        assert plain.logbook.events[0] == mirror.logbook.events[0]
        plain.detach()


def test_a_script_keeps_to_the_limits_and_needs_leave_to_start(tmp_path):
    with guarded_rig(tmp_path) as rig:
        with pytest.raises(InputError, match="No engine"):
            connect(rig.path)
        rig.launch("record")
        (card,) = folders.private("engines").iterdir()
        assert os.name == "nt" or card.stat().st_mode & 0o077 == 0
        with connect(rig.path) as live, pytest.raises(RefusedCommandError, match="allow_pump_start"):
            live.start_pump(15.0)
        with rig.script() as live:
            rig.start_pump(live, wait=False)
            for speed in (1000.0, -1.0, math.nan):
                with pytest.raises(RefusedCommandError):
                    live.set_speed(speed)
            with pytest.raises(InputError, match="speed"):
                live.samples("sped")
            for command in (c.PutAlarm("Overspeed", None), c.EndTest()):
                with pytest.raises(RefusedCommandError, match="may not"):
                    live.send(command).result(10)
            live.stop_pump()
        assert not rig.driven()


@pytest.mark.slow
def test_the_manuals_script_takes_its_points(tmp_path):
    page = (Path(__file__).parents[3] / "docs" / "reference" / "scripts.md").read_text(encoding="utf-8")
    with guarded_rig(tmp_path) as rig:
        rig.launch("record", "--density", "998")
        code = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
        printed = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True)
        assert printed.returncode == 0, printed.stderr
        low, high = (float(line.split()[-2]) for line in printed.stdout.splitlines())
        assert high / low == pytest.approx((1200 / 900) ** 2, rel=0.05)  # the affinity law
        assert not rig.driven()


@given(st.floats(allow_nan=False), st.integers(0, 2**53), st.text())
def test_a_command_arrives_as_it_was_sent(number, count, text):
    for command in (c.StartPump(number, count), c.StopPump(text), c.ReadSamples(text, -math.inf, number)):
        request = m.Request(count, type(command).__name__, m.dumps(type(command), command))
        assert m.command_of(m.loads(m.Request, m.dumps(m.Request, request))) == command


@given(st.sampled_from(sorted(c.COMMANDS)), st.text() | st.sampled_from(["[{}]", "[null]", "[[1]]", "[]"]))
def test_any_text_is_a_command_or_a_value_error(name, body):
    with suppress(ValueError):
        assert type(m.command_of(m.Request(0, name, body))).__name__ == name


@given(st.lists(st.tuples(st.sampled_from([0, 1, 7, 900, 70_000]), st.booleans()), max_size=5))
def test_a_mirror_holds_what_the_ring_holds_however_seldom_it_is_told(steps):
    source, mirror, written = Trace(), Trace(), 0
    assert mirror.positions == [0] * (LEVELS + 1)
    for count, told in [*steps, (3, True)]:
        time = np.arange(written, written := written + count, dtype=float)
        source.append(Samples(time, np.sin(time), time, np.zeros(count, np.uint8)))
        if told:
            _, rows = m.decode_update(m.encode_update({}, [], [], {"a": source.rows_after(mirror.positions)}))
            mirror.mirror(rows.get("a", []))
    for read in (lambda each: each.window(-1, written), lambda each: each.envelope(0, written, 50)):
        for ours, theirs in zip(read(mirror), read(source), strict=True):
            np.testing.assert_array_equal(ours, theirs)
