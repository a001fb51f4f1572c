import sys

import pytest

from daq.system.power import staying_awake
from tests.support.waiting import wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has a system call for it")


def test_the_systems_inhibitor_runs_for_as_long_as_the_recording(tmp_path, monkeypatch):
    said = tmp_path / "said"
    for name in ("systemd-inhibit", "caffeinate"):
        script = f'#!/bin/sh\ntrap "echo ended >>{said}; exit" TERM\necho "$@" >{said}\nread line\n'
        (tmp_path / name).write_text(script, encoding="utf-8")
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with staying_awake("Recording", print):
        wait_until(lambda: said.exists() and said.read_text(encoding="utf-8").endswith(" cat\n"))
    wait_until(lambda: said.read_text(encoding="utf-8").endswith("ended\n"))


def test_a_computer_with_no_inhibitor_records_all_the_same(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    stops = []
    with staying_awake("Recording", stops.append):
        assert not stops
