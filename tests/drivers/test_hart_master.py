"""Exact (sent, reply) pairs, from captures where there are any."""

import os
import struct
import time
from unittest import mock

import pytest

from drivers.errors import InstrumentError, LineError, RefusedError
from drivers.hart import HartTransmitter, Master, Modem
from drivers.hart.frames import Frame, Kind
from simulators.hart import HartLoop
from simulators.server import Server
from tests.support.hart import PRESSURE, fuji

FUJI = bytes.fromhex("FFFFFFFFFF 06 80 00 0E 00 00 FE 15 02 05 05 03 0F 10 00 0D 91 43 A2")
ADDRESS = bytes.fromhex("15 02 0D 91 43")


class ScriptedModem:
    name = "COM9"

    def __init__(self, *replies):
        self.replies, self.sent, self.incoming = list(replies), [], []

    def send(self, data):
        self.sent.append((data, list(self.incoming)))
        self.incoming.append(self.replies.pop(0))

    def receive(self, *, wait=True):
        if not self.incoming:
            time.sleep(0.001)
        return self.incoming.pop(0) if self.incoming else b""


def answer(command, data=b"", code=0, kind=Kind.REPLY, address=ADDRESS, **flags):
    return Frame(kind, address, command, bytes([code, 0]) + data, **flags).encode()


def kilopascals(value, **options):
    return answer(1, struct.pack(">Bf", 12, value), **options)


def scripted(*replies, speed=1000):
    modem = ScriptedModem(FUJI, *replies)
    return modem, HartTransmitter.identify(Master(modem, timeout=0.01, speed=speed))


def test_discovery_is_a_short_frame_and_the_rest_are_long():
    modem, link = scripted(kilopascals(2))
    assert link.measure(current=False).pv == 2000
    assert [data for data, _ in modem.sent] == [
        b"\xff" * 20 + bytes.fromhex("02 80 00 00 82"),
        b"\xff" * 5 + bytes.fromhex("82 95 02 0D 91 43 01 00 CB"),
    ]


def test_only_our_own_reply_is_taken():
    others = kilopascals(7, primary=False) + kilopascals(8, kind=Kind.BURST) + answer(2, bytes(8))
    _, link = scripted(others + kilopascals(9, address=bytes(5)) + kilopascals(2))
    assert link.measure(current=False).pv == 2000


def test_a_reply_that_was_waiting_before_the_request_is_dropped():
    modem, link = scripted(kilopascals(2))
    modem.incoming.append(kilopascals(7))
    assert link.measure(current=False).pv == 2000


def test_a_request_follows_the_burst_frame_that_carries_the_other_masters_bit():
    modem, link = scripted(kilopascals(2), speed=0.25)
    bursts = [
        kilopascals(7, kind=Kind.BURST, bursting=True, primary=each) for each in (True, True, False, True)
    ]
    modem.incoming += bursts
    link.measure(current=False)
    assert modem.sent[-1][1] == bursts[3:]


def test_silence_busy_and_a_damaged_request_are_retried():
    _, link = scripted(b"", answer(1, code=32), answer(1, code=0x88), kilopascals(2))
    assert link.measure(current=False).pv == 2000


def test_an_error_is_not_retried():
    modem, link = scripted(answer(1, code=64))
    with pytest.raises(RefusedError, match="does not have this command"):
        link.measure(current=False)
    assert len(modem.sent) == 2


def test_a_trim_is_never_sent_twice():
    modem, link = scripted(b"", b"")
    with pytest.raises(InstrumentError, match="does not reply"):
        link.trim(0.004, 0.00402)
    assert len(modem.sent) == 2


def test_a_range_goes_upper_first_in_the_transmitters_unit():
    stored = answer(15, bytes.fromhex("01 00 0C 40800000 BF800000 00000000 00 15"))
    modem, link = scripted(stored, answer(35), stored)
    link.set_range(-1000, 4000)
    assert modem.sent[2][0][11:-1] == bytes.fromhex("23 09 0C 40800000 BF800000")


def test_damping_that_the_transmitter_rounds_is_accepted():
    rounded = struct.pack(">f", 1.2)
    modem, link = scripted(answer(34, rounded, code=8), answer(15, bytes(11) + rounded + bytes(2)))
    link.set_damping(1.0)
    assert not modem.replies


def test_rts_is_high_from_before_the_write_until_the_frame_has_left():
    port, seen = mock.Mock(), []
    port.write.side_effect = lambda data: seen.append(("write", port.rts))
    with (
        mock.patch("serial.serial_for_url", return_value=port),
        mock.patch("drivers.hart.modem.time") as timer,
    ):
        timer.perf_counter.return_value = 0.0
        timer.sleep.side_effect = lambda seconds: seen.append((round(seconds * 1200 / 11), port.rts))
        modem = Modem("COM9", rts_keying=True)
        modem.open()
        assert (port.dtr, port.rts) == (True, False)
        modem.send(bytes(14))
        assert seen == [("write", True), (16, True)]
        assert not port.rts
        port.write.side_effect = OSError("unplugged")
        with pytest.raises(LineError, match="COM9"):
            modem.send(bytes(14))
        assert not port.rts


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_serial_device():
    device = fuji()
    loop = HartLoop([device])
    with Server([device.transmitter, device, loop], speed=40) as server:
        modem = Modem(server.terminal(loop))
        modem.open()
        assert HartTransmitter.identify(Master(modem, speed=40)).measure().pv == PRESSURE
        modem.close()
