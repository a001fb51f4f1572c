import io

import hart_protocol
import pytest
from hart_protocol import tools, universal
from hypothesis import given
from hypothesis import strategies as st

from simulators.hart import HartLoop, KrohneHart
from simulators.transmitter import Transmitter
from tests.support.hart import fuji

ADDRESS = bytes.fromhex("15 02 0D 91 43")


def exchange(loop, request, seconds=5.0):
    loop.receive(request)
    loop.step(loop.now + seconds)
    return b"".join(iter(loop.due, None))


def second_opinion(loop, request):
    port = io.BytesIO(exchange(loop, request))
    port.in_waiting = 1
    return next(hart_protocol.Unpacker(port))


def test_the_identity_is_that_of_a_real_fuji_byte_for_byte():
    loop, request = HartLoop([fuji(device_id=0x0D9143)]), bytes.fromhex("FFFFFFFFFF 02 80 00 00 82")
    exchange(loop, request)  # the first reply shows a cold start
    captured = "FFFFFFFFFF 06 80 00 0E 00 00 FE 15 02 05 05 03 0F 10 00 0D 91 43 A2"
    assert exchange(loop, request) == bytes.fromhex(captured)


def test_the_hart_protocol_package_agrees():
    loop = HartLoop([fuji(device_id=0x0D9143)])
    identity = second_opinion(loop, universal.read_unique_identifier(ADDRESS))
    assert (identity.manufacturer_id, identity.manufacturer_device_type, identity.device_id) == (
        21,
        2,
        0x0D9143,
    )
    pv = second_opinion(loop, universal.read_primary_variable(ADDRESS))
    assert (pv.primary_variable_units, pv.primary_variable) == (12, 1.5)
    current = second_opinion(loop, universal.read_loop_current_and_percent(ADDRESS))
    assert (current.analog_signal, current.primary_variable) == (8, 25)
    label = second_opinion(loop, universal.read_tag_descriptor_date(ADDRESS))
    assert label.device_tag_name == tools.pack_ascii("PT-1    ")
    sensor = second_opinion(loop, universal.read_primary_variable_information(ADDRESS))
    assert (sensor.lower_limit, sensor.upper_limit) == (-6, 6)
    exchange(loop, tools.pack_command(ADDRESS, 35, bytes.fromhex("0C 40800000 BF800000")))
    output = second_opinion(loop, universal.read_output_information(ADDRESS))
    assert (output.lower_range_value, output.upper_range_value, output.device_status) == (-1, 4, 0x40)
    assert loop.devices[0].transmitter.current(0) == pytest.approx(0.012)


def test_krohne_answers_only_at_its_masked_address():
    loop = HartLoop([KrohneHart(Transmitter(lambda _: 0.01, 0, 0.06), device_id=1)])
    pv = second_opinion(loop, universal.read_primary_variable(bytes.fromhex("05 E3 000001")))
    assert (pv.primary_variable_units, pv.primary_variable) == (19, 36)
    assert exchange(loop, universal.read_primary_variable(bytes.fromhex("45 E3 000001"))) == b""


def test_request_and_reply_take_their_time_at_1200_baud():
    loop, wire_time = HartLoop([fuji(device_id=0x0D9143)]), (14 + 21) * 11 / 1200
    early = exchange(loop, universal.read_primary_variable(ADDRESS), wire_time)
    assert 0 < len(early) < 21
    assert len(early + exchange(loop, b"", 0.06)) == 21


def test_too_few_preambles_get_no_reply():
    loop, request = (
        HartLoop([fuji(device_id=0x0D9143, preambles=7)]),
        universal.read_primary_variable(ADDRESS),
    )
    assert exchange(loop, request) == b""
    assert exchange(loop, b"\xff\xff" + request)


def test_burst_frames_alternate_between_the_masters():
    loop, heard = HartLoop([fuji(burst=True)]), b""
    for _ in range(12):
        heard += exchange(loop, b"", 0.1)
    assert [frame[:2].hex() for frame in heard.split(b"\xff" * 5)[1:4]] == ["81d5", "8155", "81d5"]


commands = st.sampled_from([0, 1, 2, 3, 13, 14, 15, 18, 34, 35, 38, 40, 43, 44, 45, 46, 48, 99])
requests = st.builds(tools.pack_command, st.just(ADDRESS), commands, st.binary(max_size=24))


@given(st.lists(requests | st.binary(max_size=20) | requests.map(lambda request: request[:-2]), max_size=8))
def test_no_bytes_crash_or_wedge_the_simulator(pieces):
    loop = HartLoop([fuji(device_id=0x0D9143)])
    for piece in pieces:
        exchange(loop, piece)
    assert second_opinion(loop, universal.read_primary_variable(ADDRESS)).response_code == 0
