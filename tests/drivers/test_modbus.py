"""Exact frames. Those for device 17 are the widely published examples of functions 03 and 06."""

import math
import struct
from collections import deque
from types import SimpleNamespace
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.sources.modbus.files import PROFILES
from drivers.errors import RefusedError
from drivers.modbus import bus as bus_module
from drivers.modbus.bus import Bus
from drivers.modbus.drive import Drive, Ratings
from drivers.modbus.errors import GaveWay, NoReplyError
from drivers.modbus.frames import Exchange, read_request, write_request
from drivers.modbus.ifc300 import Ifc300
from simulators.modbus.line import crc

READ, REPLY = bytes.fromhex("11 03 006B 0003 7687"), bytes.fromhex("11 03 06 AE41 5652 4340 49AD")
WRITE = bytes.fromhex("11 06 0001 0003 9A9B")
WORDS = [0xAE41, 0x5652, 0x4340]


def framed(text):
    return bytes.fromhex(text) + crc(bytes.fromhex(text))


class ScriptedPort:
    """Answers each frame with the next reply, a byte at a time."""

    def __init__(self, replies):
        self.replies, self.sent, self.waiting = deque(replies), [], deque()

    def write(self, data):
        self.sent.append(data)
        self.waiting += self.replies.popleft()

    def read(self, wait=True):
        return bytes([self.waiting.popleft()]) if self.waiting else b""


@pytest.fixture
def scripted(monkeypatch):
    ticks = iter(range(10**9))  # a millisecond a look, so that no time-out depends on the computer
    monkeypatch.setattr(bus_module, "time", SimpleNamespace(perf_counter=lambda: next(ticks) / 1000))

    def device(*replies, address=17, port="COM1"):
        script = ScriptedPort(replies)
        monkeypatch.setattr(bus_module, "open_port", lambda *_: script)
        bus = Bus(port)
        bus.open()
        return bus.device(address, 0.5), script.sent

    return device


def test_read_and_write_frames(scripted):
    device, sent = scripted(REPLY, WRITE)
    assert device.read(0x6B, 3) == WORDS
    device.write(1, 3)
    assert sent == [READ, WRITE]


def test_a_tcp_reply_to_an_older_transaction_is_passed_over(scripted):
    replies = bytes.fromhex("FFFF 0000 0005 11 03 02 0BAD  0001 0000 0005 11 03 02 0007")
    device, sent = scripted(replies, port="tcp://127.0.0.1")
    assert device.read(0x6B) == [7]
    assert sent == [bytes.fromhex("0001 0000 0006 11 03 006B 0001")]


@pytest.mark.parametrize(
    "wrong",
    [
        framed("11 03 04 AE41 5652"),
        framed("12 03 06 AE41 5652 4340"),
        framed("11 04 06 AE41 5652 4340"),
        WRITE,
    ],
)
def test_a_well_formed_reply_to_another_question_is_no_reply(scripted, wrong):
    with pytest.raises(NoReplyError):
        scripted(wrong)[0].read(0x6B, 3)


@pytest.mark.parametrize("wrong", [REPLY, framed("11 06 0002 0003"), framed("11 06 0001 0004")])
def test_a_write_needs_its_own_acknowledgement(scripted, wrong):
    with pytest.raises(NoReplyError):
        scripted(wrong)[0].write(1, 3)


def test_an_exception_is_a_refusal(scripted):
    with pytest.raises(RefusedError, match="read of register 107: it has no such register"):
        scripted(framed("11 83 02"))[0].read(0x6B, 3)


def test_an_echo_is_not_an_acknowledgement(scripted):
    device, _ = scripted(READ + REPLY, WRITE + WRITE, WRITE)
    assert device.read(0x6B, 3) == WORDS
    device.write(1, 3)
    with pytest.raises(NoReplyError, match="own echo"):
        device.write(1, 3)


def test_after_a_time_out_the_first_reply_is_not_believed(scripted):
    device, _ = scripted(b"", framed("11 03 06 0BAD 0BAD 0BAD") + REPLY, REPLY)
    with pytest.raises(NoReplyError):
        device.read(0, 3)
    assert device.read(0x6B, 3) == WORDS


@pytest.mark.parametrize("back_off", [0.0, 0.5, 2.0])
def test_a_steady_delay_never_gives_one_register_for_another(monkeypatch, back_off):
    line = SimpleNamespace(now=0.0, replies=deque())

    def read(wait=True):
        line.now += 0.02 * wait
        return line.replies.popleft()[1] if line.replies and line.replies[0][0] <= line.now else b""

    def write(frame):  # each register holds its own address
        line.replies.append((line.now + delay, framed(f"11 03 02 {frame[2:4].hex()}")))

    monkeypatch.setattr(bus_module, "time", SimpleNamespace(perf_counter=lambda: line.now))
    monkeypatch.setattr(bus_module, "open_port", lambda *_: SimpleNamespace(read=read, write=write))
    for hundredths in range(45, 500, 3):
        delay = hundredths / 100
        device = Bus("COM1").device(17, 0.5)
        device.bus.open()
        for attempt in range(12):
            try:
                for register in (1, 2, 3):
                    assert device.read(register) == [register], f"with replies {delay} s late"
            except NoReplyError:
                line.now += back_off if attempt >= 2 else 0.0
        delay, line.now = 0.0, line.now + 10
        line.replies.clear()
        assert [device.read(register) for register in (1, 2)] == [[1], [2]]


def test_a_waiting_stop_cuts_short_a_silent_device_and_holds_back_other_frames(scripted):
    device, sent = scripted(b"", WRITE)
    device.bus.stop_waiting = lambda: bool(sent)
    for _ in range(2):
        with pytest.raises(GaveWay):
            device.read(0x6B, 3)
    device.write(1, 3, urgent=True)
    assert sent == [READ, WRITE]


@given(st.binary(max_size=300), st.binary(max_size=50))
def test_a_reply_is_found_in_any_junk(before, after):
    reply, strays = Exchange(read_request(17, 0x6B, 3)).find_reply(before + REPLY + after)
    assert (list(reply.registers), strays) == (WORDS, len(before + after))


@given(st.lists(st.sampled_from(sorted({*REPLY, *WRITE, 0x83, 0x86})), max_size=200).map(bytes) | st.binary())
def test_junk_is_never_a_reply(junk):
    for transaction in (None, 0x1234):
        assert Exchange(read_request(17, 0x6B, 3), transaction).find_reply(junk) is None
        assert Exchange(write_request(17, 0x7001, 0x7003), transaction).find_reply(junk) is None


@given(st.integers(0, 8 * len(REPLY) - 1))
def test_no_single_wrong_bit_gets_through(bit):
    damaged = (int.from_bytes(REPLY) ^ 1 << bit).to_bytes(len(REPLY))
    assert Exchange(read_request(17, 0x6B, 3)).find_reply(damaged) is None


def test_the_ifc300_is_read_at_the_literal_address_30000(scripted):
    assert Exchange(read_request(1, 30000, 2, "input")).frame == bytes.fromhex("01 04 75 30 00 02 6B C8")
    device, sent = scripted(framed("01 04 14 40200000 3D2C710D 42286666 43960000 00000000"), address=1)
    values, problem = Ifc300(device).read()
    assert sent == [framed("01 04 7530 000A")]
    expected = {"flow_speed": 2.5, "volume_flow": 0.0421, "mass_flow": 42.1, "coil_temperature": 300}
    assert values == pytest.approx(expected | {"conductivity": math.nan}, nan_ok=True)
    assert not problem


@given(st.just(0.0) | st.floats(1e-4, 12) | st.floats(-12, -1e-4), st.floats(250, 450))
def test_either_word_order_is_told_from_the_other(speed, coil):
    words = struct.unpack(">10H", struct.pack(">5f", speed, speed * 0.005, speed * 5, coil, 0.1))
    device = mock.Mock(**{"read.return_value": words})
    assert Ifc300(device).read().values["flow_speed"] == pytest.approx(speed, rel=1e-6)
    assert math.isnan(Ifc300(device, high_word_first=False).read().values["flow_speed"])


def test_a_block_of_zeros_is_not_zero_flow():
    assert "make no sense" in Ifc300(mock.Mock(**{"read.return_value": [0] * 10})).read().problem


@pytest.mark.parametrize(
    ("profile", "half_speed", "run", "stop"),
    [
        ("eaton-dg1", "07D2 1388", "07D0 0301", "07D0 0300"),
        ("eaton-da1", "0001 00FA", "0000 0001", "0000 0000"),
        ("abb-acs550", "0001 2710", "0000 047F", "0000 047E"),
        ("danfoss-fc", "C359 2000", "C34F 047C", "C34F 043C"),
        ("altivar", "2136 00FA", "2135 000F", "2135 0006"),
    ],
)
def test_each_drives_command_frames(scripted, profile, half_speed, run, stop):
    frames = [framed(f"01 06 {each}") for each in (half_speed, run, stop)]
    device, sent = scripted(*frames, address=1)
    drive = Drive(device, PROFILES.load(profile), Ratings(full_speed=40.0))
    drive.write_reference(drive.reference_for(20.0))
    drive.write_control(drive.profile.control.start[-1])
    drive.write_stop()
    assert sent == frames


@pytest.mark.parametrize(
    ("profile", "frames"),
    [  # half speed, run, stop, and the writes of a reset
        ("yaskawa-v1000",
         "10 0002 0001 02 09C4, 10 0001 0001 02 0001, 10 0001 0001 02 0000, 10 0001 0001 02 0008"),
        ("delta-vfd-e", "06 2001 09C4, 06 2000 0012, 06 2000 0001, 06 2002 0000, 06 2002 0002"),
        ("delta-ms300", "06 2001 09C4, 06 2000 0012, 06 2000 0001, 06 2002 0000, 06 2002 0002"),
        ("hitachi-wj200", "10 0001 0001 02 09C4, 05 0000 FF00, 05 0000 0000, 05 0003 0000, 05 0003 FF00"),
        ("siemens-v20", "06 0064 2000, 06 0063 047F, 06 0063 047E, 06 0063 04FE"),
        ("invertek-p2", "06 0001 00FA, 06 0000 0001, 06 0000 0000, 06 0000 0004"),
    ],
)  # fmt: skip
def test_frames_of_drives_with_coils_function_16_or_a_reset_register(scripted, profile, frames):
    frames = [framed(f"01 {each}") for each in frames.split(",")]
    device, sent = scripted(*(framed(frame[:6].hex()) for frame in frames), address=1)
    drive = Drive(device, PROFILES.load(profile), Ratings(full_speed=40.0))
    drive.write_reference(drive.reference_for(20.0))
    drive.write_control(drive.profile.control.start[-1])
    drive.write_stop()
    drive.write_reset()
    assert sent == frames


@pytest.mark.parametrize(
    ("request_", "reply", "words"),
    [  # from the V1000's and the MS300's manuals
        ("02 03 00 20 00 04 45 F0", "02 03 08 00 65 00 00 00 00 01 F4 AF 82", [0x65, 0, 0, 500]),
        ("01 03 21 02 00 02 6F F7", "01 03 04 17 70 00 00 FE 5C", [6000, 0]),
    ],
)
def test_the_manuals_reads(scripted, request_, reply, words):
    address, _, first, count = struct.unpack_from(">BBHH", bytes.fromhex(request_))
    device, sent = scripted(bytes.fromhex(reply), address=address)
    assert (device.read(first, count), sent) == (words, [bytes.fromhex(request_)])


def test_hitachis_run_frame_is_its_manuals(scripted):
    frame = bytes.fromhex("01 05 00 00 FF 00 8C 3A")
    device, sent = scripted(frame, address=1)
    Drive(device, PROFILES.load("hitachi-wj200"), Ratings(50.0)).write_control(1)
    assert sent == [frame]


def test_coils_come_lowest_bit_first(scripted):
    """The published example of function 01."""
    device, sent = scripted(bytes.fromhex("11 01 05 CD6BB20E1B 45E6"))
    coils = device.read(0x13, 37, "coil")
    assert sent == [bytes.fromhex("11 01 0013 0025 0E84")]
    assert (len(coils), coils[:8], coils[-5:]) == (37, [1, 0, 1, 1, 0, 0, 1, 1], [1, 1, 0, 1, 1])


def test_a_deltas_warning_is_no_trip_and_its_current_has_the_decimals_that_it_names(scripted):
    replies = ["01 03 08 0900 0403 1770 0BB8", "01 03 02 04D2", "01 03 02 0200"]
    drive = Drive(scripted(*map(framed, replies), address=1)[0], PROFILES.load("delta-ms300"), Ratings(50.0))
    assert drive.state() == (True, True, False, 30.0, 30.0, True)
    assert drive.readings(["current"]) == {"current": 12.34}


def test_a_longer_silence_is_kept_between_frames(scripted):
    device, _ = scripted(REPLY, REPLY)
    device.bus.silence, bus_module.time.sleep = 0.01, (pauses := []).append
    device.read(0x6B, 3)
    device.read(0x6B, 3)
    assert pauses == [0, pytest.approx(0.009)]  # the scripted clock gains a millisecond a look


def test_a_reference_can_span_minimum_to_maximum():
    drive = Drive(None, PROFILES.load("eaton-dg1"), Ratings(full_speed=50.0, zero_speed=10.0))
    assert [drive.reference_for(speed) for speed in (10.0, 30.0, 50.0)] == [0, 5000, 10000]
