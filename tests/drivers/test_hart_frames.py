"""Frames captured from real transmitters; docs/instruments/hart.md credits them."""

import contextlib
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import InstrumentError
from drivers.hart import Configuration, Identity, Measurement, Status, text, units
from drivers.hart.frames import Damaged, Frame, Kind, Parser
from drivers.hart.replies import Reply

LD301 = "86 BE 01 05 F0 4D"
LABEL = "31 4C 70 C2 08 20 34 51 09 10 F4 A0 10 58 0E 25 61 4C 08 03 51"
CAPTURED = {
    "fuji identity": "06 80 00 0E 00 00 FE 15 02 05 05 03 0F 10 00 0D 91 43 A2",
    "hart 7 identity": "06 80 00 18 00 E1 FE 3E 02 05 07 08 60 10 00 01 0C 3A 05 09 0028 00 003E 003E 01 D5",
    "pv": f"{LD301} 01 07 00 44 04 00 00 00 00 C7",
    "secondary pv": "86 2A 0B 6B CF 49 01 07 00 68 0A BC C9 38 50 33",
    "secondary current": "86 2A 0B 6B CF 49 02 0A 00 68 40 80 00 00 BB 77 1C D1 EB",
    "four variables": "86 2A 0B 6B CF 49 03 1A 00 48 40 80 00 00" + " 0A BC F6 2D 77" * 4 + " DB",
    "tag": f"{LD301} 0D 17 00 44 50 11 E0 82 08 20 C7 68 03 20 14 81 0D 41 52 15 38 20 82 08 20 74",
    "sensor": f"{LD301} 0E 12 00 44 09 FA 78 04 45 9F 9D F6 C5 9F 9D F6 41 CC 4F 4F 5B",
    "output": f"{LD301} 0F 13 00 44 01 00 04 44 D3 40 00 43 3E 00 00 00 00 00 00 00 3E 48",
    "hart 7 output": "86 BE 02 01 0C 3A 0F 13 00 C1 01 00 20 44 54 80 00 C3 48 00 00 00 00 00 00 01 FA 11",
    "assembly": f"{LD301} 10 05 00 44 00 D0 E6 E6",
    "tag written": f"{LD301} 12 17 00 44 {LABEL} 1B",
    "fixed": f"{LD301} 28 06 00 4C 40 80 00 00 23",
    "released": f"{LD301} 28 06 00 44 00 00 00 00 EB",
    "not implemented": f"{LD301} 14 02 40 44 93",
    "ask identity": "02 80 00 00 82",
    "ask pv": "82 BE 01 05 F0 4D 01 00 84",
    "write tag": f"82 BE 01 05 F0 4D 12 15 {LABEL} 59",
    "fix": "82 BE 01 05 F0 4D 28 04 40 80 00 00 69",
    "release": "82 BE 01 05 F0 4D 28 04 00 00 00 00 A9",
    "ask command 20": "82 BE 01 05 F0 4D 14 00 91",
}
DAMAGED_IN_TRANSIT = "86 BC 01 05 F0 4D 21 08 00 44 00 27 40 73 33 33 F8"
either_way = pytest.mark.parametrize("piece", [1, 1000], ids=["bytewise", "whole"])


def wire(hexadecimal):
    return b"\xff" * 5 + bytes.fromhex(hexadecimal)


def parse(data, piece=1000):
    parser = Parser()
    found = [frame for at in range(0, len(data), piece) for frame in parser.feed(data[at : at + piece])]
    return found + parser.silence()


def reply(name):
    (frame,) = parse(wire(CAPTURED[name]))
    return Reply(frame.command, frame.payload[0], Status(frame.payload[1]), frame.payload[2:])


@either_way
def test_every_captured_frame_decodes_and_encodes_to_the_same_bytes(piece):
    for captured in CAPTURED.values():
        (frame,) = parse(wire(captured), piece)
        assert frame.encode() == wire(captured)


@either_way
def test_the_damaged_capture_is_rejected_and_good_frames_follow(piece):
    found = parse(wire(DAMAGED_IN_TRANSIT) + wire(CAPTURED["pv"]) * 5, piece)
    assert isinstance(found[0], Damaged)
    assert [frame.command for frame in found[1:]] == [1] * 5


@either_way
def test_a_frame_cut_anywhere_does_not_hide_the_next(piece):
    long, good = wire(CAPTURED["four variables"]), wire(CAPTURED["pv"])
    for cut in range(len(long)):
        assert parse(long[:cut] + good, piece)[-1].encode() == good


@either_way
def test_junk_and_only_two_preambles(piece):
    (frame,) = parse(bytes.fromhex("00 1C FF FF" + CAPTURED["secondary pv"] + "FF 00"), piece)
    assert (frame.primary, frame.command, frame.address.hex()) == (False, 1, "2a0b6bcf49")


@either_way
def test_a_whole_frame_inside_the_data_of_another_is_only_data(piece):
    outer = Frame(Kind.REPLY, b"\0", 12, b"\0\0" + wire(CAPTURED["pv"]))
    assert parse(outer.encode(), piece) == [outer]


def test_expansion_bytes_and_burst_frames():
    (frame,) = parse(wire("21 C0 77 01 02 00 00 95"))
    assert frame == Frame(Kind.BURST, b"\0", 1, b"\0\0", primary=True, bursting=True)


def test_identities():
    fuji, smar = Identity.decode(reply("fuji identity")), Identity.decode(reply("hart 7 identity"))
    assert str(fuji) == "Fuji FCX-A2/C2, id 0D9143, HART 5"
    assert (fuji.device_revision, fuji.software_revision, fuji.hardware_revision) == (3, 15, 2)
    assert Frame(Kind.REQUEST, fuji.address, 1).encode() == wire("82 95 02 0D 91 43 01 00 CB")
    assert (smar.manufacturer, smar.device_type, smar.revision) == (62, 0x3E02, 7)
    assert smar.address.hex() == "3e02010c3a"


def test_measurements():
    assert Measurement.decode(reply("pv")).status == Status.CONFIGURATION_CHANGED | Status.CURRENT_SATURATED
    assert Measurement.decode(reply("secondary pv")).pv == pytest.approx(-0.024563 * 98066.5, rel=1e-4)
    assert Measurement.decode(reply("secondary current")).current == 0.004
    both = Measurement.decode(reply("four variables"))
    assert (both.current, both.pv) == pytest.approx((0.004, -0.030051 * 98066.5), rel=1e-4)


def test_configurations():
    start = Identity.decode(reply("fuji identity")), reply("tag"), reply("sensor")
    known = Configuration.decode(*start, reply("output"))
    assert (known.tag, known.descriptor, known.serial) == ("TAG", "16 CHARACTERES", "653944")
    shown = [known.show(value) for value in (known.lower, known.upper, known.minimum_span)]
    assert shown == ["190 mmH2O", "1690 mmH2O", "25.5387 mmH2O"]
    assert known.upper_limit == -known.lower_limit == pytest.approx(50_000, rel=1e-4)  # a 50 kPa cell
    hot = Configuration.decode(*start, reply("hart 7 output"))
    assert (hot.lower, hot.upper) == pytest.approx((73.15, 1123.15))
    assert hot.write_protected and not known.write_protected
    assert math.isnan(hot.upper_limit)  # limits in mmH2O say nothing of a temperature


def test_full_length_text_matches_the_capture():
    packed = text.pack("lt100", 8) + text.pack("MEDIDOR DE NIVEL", 16)
    assert packed == bytes.fromhex(LABEL)[:18]
    assert text.unpack(packed[6:]) == "MEDIDOR DE NIVEL"


@pytest.mark.parametrize("tag", ["NINE CHAR", "Maß", "ıd", "a{b", "a\nb", "`"])
def test_text_that_cannot_be_held_is_refused(tag):
    with pytest.raises(ValueError, match="transmitter"):
        text.pack(tag, 8)


@given(st.text(st.characters(max_codepoint=130), max_size=9))
def test_text_is_refused_or_comes_back_in_capitals(tag):
    with contextlib.suppress(ValueError):
        assert text.unpack(text.pack(tag, 8)) == tag.upper().rstrip(" ")


@pytest.mark.parametrize(  # NIST Special Publication 811, appendix B
    ("code", "size"),
    [(6, 6894.757), (5, 133.3224), (2, 3386.389), (145, 248.84), (238, 249.082), (16, 6.309020e-5),
     (15, 4.719474e-4), (82, 1.259979e-4), (116, 5.08e-3), (13, 133.3224)],
)  # fmt: skip
def test_unit_sizes(code, size):
    assert units.by_code(code).factor == pytest.approx(size, rel=2e-5)


noise = st.lists(
    st.binary(max_size=12) | st.sampled_from([b"\xff\xff\x86", b"\xff\xff\x06", b"\xff\xff\xe1"])
)


@given(noise.map(b"".join))
def test_no_bytes_crash_or_wedge_the_parser(junk):
    assert parse(junk, 1) == parse(junk)
    good, parser = wire(CAPTURED["pv"]), Parser()
    found = parser.feed(junk + good * 20)  # more than the longest frame, with no silence to help
    assert found[-1].encode() == good


@given(st.integers(0, 3), st.binary(max_size=30))
def test_any_reply_data_decodes_or_is_a_clear_error(command, data):
    some, identity = Reply(command, 0, Status(0), data), Identity.decode(reply("fuji identity"))
    for decode in (Identity.decode, Measurement.decode, lambda r: Configuration.decode(identity, r, r, r)):
        with contextlib.suppress(InstrumentError):
            assert str(decode(some))
