import contextlib
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.dau import replies
from drivers.errors import InstrumentError

BLOCK = b"#265-4.30000000E-08,00000000.370,101,+9.90000000E+37,00000000.412,102\r\n"
PARSERS = [replies.block, replies.readings, replies.identity, replies.error, replies.integers, replies.number]


@pytest.mark.parametrize(
    ("captured", "payload"),
    [
        (b"#10\n", b""),
        (b"#215-2.15000000E-08\n", b"-2.15000000E-08"),
        (b"#228-4.30000000E-08,00000000.370\n", b"-4.30000000E-08,00000000.370"),
        (b"#239-1.29000000E-07,2017,07,02,11,15,48.778\n", b"-1.29000000E-07,2017,07,02,11,15,48.778"),
    ],
)
def test_blocks_captured_from_a_real_unit(captured, payload):
    assert replies.block(captured) == payload


@pytest.mark.parametrize(
    ("captured", "model"),
    [
        (b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n", "34970A"),
        (b"Agilent Technologies,34972A,MY49018071,1.16-1.12-02-02\n", "34972A"),
        (b"HEWLETT-PACKARD,34901A,0,2.3\r\n", "34901A"),
        (b"HEWLETT-PACKARD,0,0,0\r\n", "0"),
    ],
)
def test_identities_captured_from_real_units(captured, model):
    assert replies.identity(captured)[1] == model


def test_readings_carry_stamp_and_channel_and_an_overload_is_not_a_number():
    value, stamp, channel = replies.readings(BLOCK)
    assert value[0] == -4.3e-8 and math.isnan(value[1])
    assert stamp.tolist() == [0.370, 0.412]
    assert channel.tolist() == [101, 102]


def test_a_negative_overload_and_a_wider_stamp():
    value, stamp, _ = replies.readings(b"#233-9.90000000E+37,000000007.282,101\n")
    assert math.isnan(value[0]) and stamp[0] == 7.282


def test_three_bare_readings_are_not_taken_for_value_stamp_and_channel():
    with pytest.raises(replies.ScanLostError, match="power dip"):
        replies.readings(b"#247-2.15000000E-08,-1.71900000E-07,+0.00000000E+00\n")


def test_absolute_stamps_are_refused():
    with pytest.raises(replies.BadReplyError):
        replies.readings(b"#239-1.29000000E-07,2017,07,02,11,15,48.778\n")


def test_a_block_missing_any_one_byte_is_refused():
    for place in range(len(BLOCK.strip())):
        with pytest.raises(replies.BadReplyError):
            replies.readings(BLOCK[:place] + BLOCK[place + 1 :])


def test_the_tail_of_a_number_is_not_a_number():
    assert replies.number(b"+2.50000000E+00\r\n") == 2.5
    with pytest.raises(replies.BadReplyError):
        replies.number(b"45E+00\r\n")


def test_errors_and_counts():
    assert replies.error(b'-113,"Undefined header"\r\n') == (-113, "Undefined header")
    assert replies.integers(b"+76289,+11055\n") == [76289, 11055]


@given(st.binary(max_size=80) | st.text('#0123456789+-.,E" \n', max_size=80).map(str.encode))
def test_any_bytes_are_parsed_or_refused(data):
    for parse in PARSERS:
        with contextlib.suppress(InstrumentError):
            parse(data)


@given(st.integers(0, len(BLOCK) - 1), st.binary(max_size=3))
def test_a_damaged_block_is_refused_or_still_well_formed(place, junk):
    with contextlib.suppress(InstrumentError):
        readings = replies.readings(BLOCK[:place] + junk + BLOCK[place + 1 :])
        assert len(readings.value) == 2 and np.all(np.diff(readings.stamp) > 0)
