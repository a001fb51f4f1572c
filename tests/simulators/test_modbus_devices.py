import re
import shutil
import struct
import subprocess

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators.modbus import Ifc050, Ifc300, Mfc300, ModbusLine, make_drive
from simulators.modbus.line import crc
from simulators.motor import Motor
from tests.support.modbus import DRIVE, FLOW, METER, PROFILES, simulated_bus
from tests.support.waiting import wait_until

# Flow speed from address 1, and 2.5 m/s in reply.
RTU = bytes.fromhex("01 04 7530 0002 6BC8"), bytes.fromhex("01 04 04 40200000")
TCP = bytes.fromhex("0007 0000 0006 01 04 7530 0002"), bytes.fromhex("0007 0000 0007 01 04 04 40200000")


def drive_after(profile, words, pause=0.2):
    drive = make_drive(profile, Motor(50.0, 45e3))
    for word in words:
        drive.answer(struct.pack(">BHH", 6, drive.WRITABLE[0], word))
        drive.step(drive.now + pause)
    return drive


def heard(line):
    line.step(line.now + 10)
    return b"".join(iter(line.due, None))


@pytest.mark.parametrize(
    ("profile", "words", "runs"),
    [
        ("eaton-dg1", [0x0001], False),
        ("abb-acs550", [0x047F], False),
        ("abb-acs550", [0x0476, 0x0477, 0x047F], True),
        ("abb-acs550", [0x0476, 0x047F, 0x047C, 0x047F], False),
        ("danfoss-fc", [0x047E], True),
        ("danfoss-fc", [0x047C, 0x0000], True),
        ("siemens-v20", [0x047F], False),
        ("siemens-v20", [0x047E, 0x047F], True),
        ("yaskawa-v1000", [0x0001], False),  # sent with function 06
        ("delta-vfd-e", [0x0012, 0x0000], True),
        ("delta-vfd-e", [0x0012, 0x0001], False),
        ("altivar", [0x000F], False),
        ("altivar", [6, 7, 15], True),
        ("altivar", [6, 7, 15, 2, 15], False),
    ],
)
def test_state_machines(profile, words, runs):
    assert drive_after(profile, words).driving == runs


def test_an_abb_start_must_not_be_hurried():
    assert not drive_after("abb-acs550", [0x0476, 0x0477, 0x047F], pause=0.01).driving


@pytest.mark.parametrize(("speed", "allowed"), [(1, 3.0), (40, 120.0)])
def test_the_watchdog_allows_three_real_seconds(speed, allowed):
    drive = drive_after("eaton-dg1", [0x0301], pause=0)
    drive.speed = speed
    drive.step(allowed - 0.1)
    assert drive.motor.powered
    drive.step(allowed + 0.1)
    assert not drive.motor.powered


@pytest.mark.parametrize(("framing", "frames"), [("rtu", RTU), ("tcp", TCP)])
@given(junk=st.lists(st.binary(min_size=1, max_size=100), max_size=4))
def test_no_junk_wedges_a_line(framing, frames, junk):
    line = ModbusLine({1: Ifc300(lambda now: 0.0196349541, 0.1)}, framing=framing)
    for piece in junk:
        line.receive(piece)
    heard(line)
    for byte in frames[0]:
        line.receive(bytes([byte]))
    assert heard(line) == frames[1] + (crc(frames[1]) if framing == "rtu" else b"")


@given(st.sampled_from(PROFILES), st.sampled_from([1, 3, 4, 5, 6, 16, 43]), st.binary(max_size=12))
def test_any_request_gets_an_answer(profile, function, data):
    assert drive_after(profile, []).answer(bytes([function]) + data)[0] & 0x7F == function


def test_a_delta_and_a_hitachi_answer_as_in_their_manuals():
    for profile, request, reply in (
        ("delta-ms300", "01 03 21 02 00 02 6F F7", "01 03 04 17 70 00 00 FE 5C"),
        ("hitachi-wj200", "01 05 00 00 FF 00 8C 3A", "01 05 00 00 FF 00 8C 3A"),
    ):
        drive = drive_after(profile, [])
        drive.reference = 6000
        line = ModbusLine({1: drive})
        line.receive(bytes.fromhex(request))
        assert heard(line) == bytes.fromhex(reply)
    assert drive.driving


needs_mbpoll = pytest.mark.skipif(not shutil.which("mbpoll"), reason="mbpoll is not installed")


def mbpoll(rig, options, *values):
    """An independent client. Gives the numbers read, or its complaint."""
    tcp = rig.port.startswith("tcp")
    link = ["-m", "tcp", "-p", rig.port.rpartition(":")[2], "127.0.0.1"] if tcp else ["-m", "rtu", rig.port]
    command = ["mbpoll", "-0", "-1", "-o", "10", *options.split(), *link, *values]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    return done.stderr.strip() or [float(x) for x in re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.M)]


@needs_mbpoll
@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_mbpoll_agrees(framing):
    with simulated_bus(framing=framing, watchdog=None, terminal=framing == "rtu") as rig:
        flows = pytest.approx([2.4868, FLOW], rel=1e-4)
        assert mbpoll(rig, f"-a {METER} -r 30000 -c 2 -t 3:float -B") == flows
        assert mbpoll(rig, f"-a {DRIVE} -r 2002 -t 4", "5000") == []
        assert mbpoll(rig, f"-a {DRIVE} -r 2000 -t 4", "769") == []
        wait_until(lambda: rig.motor.shaft_speed == 25.0)
        assert mbpoll(rig, f"-a {DRIVE} -r 2100 -c 4 -t 4") == [0b10100011, 0, 5000, 2500]
        assert "Illegal data address" in mbpoll(rig, f"-a {DRIVE} -r 7 -t 4")

        rig.line.devices |= {3: Ifc050(lambda _: FLOW, 0.08), 4: Mfc300(lambda _: FLOW, 0.08)}
        assert mbpoll(rig, "-a 3 -r 30000 -c 2 -t 3:float -B") == flows
        assert mbpoll(rig, "-a 4 -r 30004 -c 3 -t 3:float -B") == pytest.approx([14.75, 296.15, 1180])


@needs_mbpoll
@pytest.mark.parametrize(
    ("profile", "writes", "reads"),
    [
        ("yaskawa-v1000", ["-r 1 -t 4:1 2500"], {"-r 75 -t 4": [0b110001], "-r 36 -t 4": [2500]}),
        ("delta-vfd-e", ["-r 8193 -t 4:2500", "-r 8192 -t 4:18"],
         {"-r 8448 -c 4 -t 4": [0, 0x403, 2500, 2500]}),
        ("delta-ms300", ["-r 8193 -t 4:2500", "-r 8192 -t 4:18"],
         {"-r 8451 -t 4": [2500], "-r 8479 -t 4": [512]}),
        ("hitachi-wj200", ["-r 0 -t 4:0 2500", "-r 0 -t 0:1"],
         {"-r 14 -c 10 -t 0": [1, 0, 1, 0, 0, 1, 0, 0, 0, 0], "-r 4096 -t 4:int -B": [2500]}),
        ("siemens-v20", ["-r 99 -t 4:1150 8192", "-r 99 -t 4:1151"], {"-r 109 -c 2 -t 4": [0x337, 8192]}),
        ("invertek-p2", ["-r 1 -t 4:250", "-r 0 -t 4:1"], {"-r 5 -c 2 -t 4": [0x41, 250]}),
    ],
)  # fmt: skip
def test_mbpoll_runs_each_newer_drive_at_half_speed(profile, writes, reads):
    with simulated_bus(profile, watchdog=None, terminal=True) as rig:
        for options, _, values in (each.partition(":") for each in writes):
            assert mbpoll(rig, f"-a {DRIVE} {options}", *values.split()) == []
        wait_until(lambda: rig.motor.shaft_speed == 25.0)
        assert {options: mbpoll(rig, f"-a {DRIVE} {options}") for options in reads} == reads
