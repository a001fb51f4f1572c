import struct

import numpy as np
import pytest

from daq.errors import InputError, RefusedCommandError
from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.model.settings import validate
from daq.sources.base import Input
from daq.sources.hart.source import HartSettings, HartSource
from simulators.hart import KrohneHart
from simulators.transmitter import Transmitter
from tests.support import hart
from tests.support.hart import BOTH, IMPATIENT, fuji
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

bench = hart.bench


def krohne(**options):
    return KrohneHart(Transmitter(lambda _: 0.012, 0.0, 0.06), **options)


@pytest.mark.parametrize(
    "options", [{}, {"revision": 6}, {"revision": 7}, {"preambles": 7}, {"burst": True}], ids=str
)
def test_reads_pressure_and_current(bench, options):
    rig = bench(fuji(**options)).start()
    assert rig.next("i") == pytest.approx(0.008)
    assert rig.reads_true()
    assert np.all(np.diff(rig.sink.all("p").time) > 0)
    assert f"HART {options.get('revision', 5)}" in rig.event("online: Fuji FCX").text
    known = rig.source.configuration("pt")
    assert (known.tag, known.unit, known.lower, known.upper) == ("PT-1", "kPa", 0, 6000)


def test_echo_and_junk_around_frames(bench):
    rig = bench(echo=True)
    assert rig.start().reads_true()
    assert not rig.sink.said("stray bytes") or rig.source.health["pt"].errors
    rig.loop.set_fault("junk")
    rig.event("stray bytes")
    assert rig.reads_true()
    assert len(rig.sink.said("stray bytes")) == 1


def test_preamble_bytes_inside_data(bench):
    (kilopascals,) = struct.unpack(">f", bytes.fromhex("3F FF FF 86"))
    rig = bench(fuji(kilopascals * 1000, device_id=0xFFFF86)).start()
    assert rig.next("p") == kilopascals * 1000


@pytest.mark.parametrize("revision", [5, 7])
def test_a_manufacturer_above_63(bench, revision):
    rig = bench(krohne(revision=revision), {"q": Input("pt", "pv", {}, "m^3/s")}).start()
    assert rig.next("q") == pytest.approx(0.012)
    assert rig.event("Krohne IFC 300")
    assert any(b"\x82\x85\xe3" in each.data for each in list(rig.source.traffic))


@pytest.mark.parametrize(("fault", "words"), [("noisy", "bad checksum"), ("other_master", "another master")])
def test_trouble_that_costs_no_reading(bench, fault, words):
    rig = bench(timeout="0.2 s", retries=5).start()
    rig.loop.set_fault(fault)
    rig.event(words)
    assert rig.reads_true()
    assert rig.source.health["pt"].errors


@pytest.mark.parametrize(
    ("part", "fault", "words"),
    [
        ("loop", "bad_checksum", "bad checksum"),
        ("loop", "cut_short", "cut short"),
        ("loop", "damaged_requests", "damaged request"),
        ("loop", "cable_pulled", "modem's clips"),
        ("loop", "port_gone", "plugged in"),
        ("sensor", "open_loop", "loop's power"),
        ("device", "busy", "busy"),
    ],
)
def test_trouble_that_costs_a_marked_gap(bench, part, fault, words):
    rig = bench(**IMPATIENT).start()
    getattr(rig, part).set_fault(fault)
    wait_until(lambda: words in rig.source.health["pt"].detail)
    rig.saw("p", Quality.GAP)
    rig.event("pt is offline")
    getattr(rig, part).set_fault(fault, False)
    assert rig.reads_true()
    assert len(rig.sink.said("pt is online")) > 1


@pytest.mark.parametrize(
    ("fault", "quality", "words"),
    [
        ("refuses_reads", Quality.DEVICE_FAULT, "code 6"),
        ("stale_value", Quality.STALE, "not updated"),
        ("malfunction", Quality.DEVICE_FAULT, "malfunction"),
        ("no_value", Quality.DEVICE_FAULT, "no value"),
        ("vendor_unit", Quality.DEVICE_FAULT, "unit code 240"),
    ],
)
def test_a_reading_that_the_device_doubts_is_never_a_number(bench, fault, quality, words):
    rig = bench().start()
    rig.device.set_fault(fault)
    assert np.isnan(rig.next("p", quality))
    assert rig.event(words).kind == "warning"
    assert words in str(rig.panel.read_pv().exception())
    rig.device.set_fault(fault, False)
    assert rig.reads_true()
    assert rig.event("cleared")


def test_a_flow_is_never_delivered_as_a_pressure(bench):
    rig = bench(krohne()).start()
    assert np.isnan(rig.next("p", Quality.DEVICE_FAULT))
    assert rig.event("m^3/h, which cannot be turned into Pa")
    assert rig.next("i") == pytest.approx(0.0072)
    assert rig.panel.read_pv("Pa").exception()


def test_a_saturated_current_spoils_only_the_current_until_the_sensor_is_overloaded(bench):
    rig = bench().start()
    rig.sensor.upper = 1000.0
    rig.next("i", Quality.OUT_OF_RANGE)
    assert rig.reads_true()
    rig.sensor.process = lambda _: 9000.0
    rig.next("p", Quality.OVERLOAD)
    assert rig.event("outside the sensor's limits")


def test_multidrop_with_one_device_that_has_no_hart(bench):
    meter = krohne(polling_address=2)
    meter.set_fault("no_hart")
    inputs = BOTH | {"q": Input("ft", "pv", {}, "m^3/s")}
    rig = bench(fuji(polling_address=1), inputs, others={"ft": meter}, **IMPATIENT)
    rig.source.start()
    assert "may have no HART" in rig.event("ft is offline").text
    assert rig.reads_true()
    assert rig.next("i", Quality.LOOP_FAULT) == 0.004
    assert rig.source.current_fixed("pt")
    assert list(rig.sink.all("q").quality) == [Quality.GAP]
    meter.set_fault("no_hart", False)
    assert rig.next("q") == pytest.approx(0.012)


def test_a_device_with_no_channel_is_watched_for_changes(bench):
    rig = bench(inputs={}).start()
    rig.sensor.upper = 3000.0
    event = rig.event("range changed")
    assert (event.kind, event.data["old"], event.data["new"]) == ("warning", [0, 6000], [0, 3000])
    assert rig.source.configuration("pt").upper == 3000
    rig.sensor.zero_trim = 5.0
    rig.event("perhaps its zero")
    rig.device.power_cycle()
    rig.event("restarted")
    assert not rig.sink.blocks


def test_a_changed_flag_that_cannot_be_cleared_does_not_crowd_out_readings(bench):
    rig = bench()
    rig.device.set_fault("write_protected")
    rig.sensor.damping = 0.5
    rig.start()
    wait_until(lambda: len(rig.sink.good("p")) >= 12)
    range_reads = [
        each for each in list(rig.source.traffic) if each.direction == "sent" and each.data[-3] == 15
    ]
    assert 1 <= len(range_reads) < 6


def test_a_device_that_will_not_show_its_settings_is_still_read(bench):
    rig = bench()
    answer = rig.device.answer
    rig.device.answer = lambda command, *rest: bytes([16, 0]) if command == 14 else answer(command, *rest)
    assert rig.start().reads_true()
    assert "access is restricted" in rig.event("settings cannot be read").text
    assert rig.source.configuration("pt") is None
    rig.device.answer = answer
    assert wait_until(lambda: rig.source.configuration("pt")).upper == 6000


def test_a_hand_held_gets_the_loop_to_itself(bench):
    rig = bench().start()
    rig.source.hand_held(True)
    rig.saw("p", Quality.PAUSED)
    last = rig.source.traffic[-1]
    assert isinstance(rig.panel.read_pv().exception(), RefusedCommandError)
    rig.device.unit, rig.sensor.upper = 8, 5000.0
    resume = rig.source.clock.now() + 4
    wait_until(lambda: rig.source.clock.now() > resume)
    assert rig.source.traffic[-1] is last
    rig.source.hand_held(False)
    assert rig.reads_true()
    assert rig.event("unit changed").data["new"] == "mbar"
    assert rig.source.configuration("pt").upper == 5000
    assert not rig.sink.said("perhaps its zero")


def test_check_names_each_device_and_only_reads(bench):
    dead = krohne(polling_address=2)
    dead.set_fault("no_hart")
    rig = bench(others={"ft": dead}, timeout="0.4 s")
    good, bad = rig.source.check()
    assert good.ok and "1.5 kPa at 8.000 mA" in good.detail
    assert not bad.ok and "address 2" in bad.detail
    assert {each.data[-3] for each in rig.source.traffic if each.direction == "sent"} == {0, 3}


def test_check_of_a_missing_port(tmp_path):
    source = HartSource({"pt": HartSettings(port=str(tmp_path / "modem"))}, BOTH, Clock(), ListSink())
    (result,) = source.check()
    assert not result.ok and "plugged in" in result.detail
    assert source.configuration("pt") is None
    assert source.transmitter("pt").read_pv().exception()


@pytest.mark.parametrize(
    "wrong", [{"address": 64}, {"port": "spy://COM1"}, {"port": " "}, {"interval": 2}], ids=str
)
def test_bad_settings_name_their_key(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        validate(HartSettings, {"type": "hart", "port": "COM4"} | wrong, "rig.toml")


def test_inputs_and_clashes():
    settings = HartSettings(port="com4")
    assert [settings.line, *map(settings.raw_unit, BOTH.values())] == ["COM4", "Pa", "A"]
    for wanted in (
        Input("pt", "xv", {}, "Pa"),
        Input("pt", "pv", {}, "N*m"),
        Input("pt", "pv", {"x": 1}, "Pa"),
    ):
        with pytest.raises(ValueError, match=r"HART|'x' is not a setting"):
            settings.raw_unit(wanted)
    with pytest.raises(ValueError, match="address of its own"):
        HartSource({"a": settings, "b": settings}, {}, Clock(), ListSink())
