"""Bad days on a Modbus line. Each ends with right values or a marked gap, an event, and recovery."""

import os

import pytest

from daq.model.samples import Quality
from daq.sources.modbus import source as modbus
from tests.support.modbus import FLOW, make_source, more_readings, polling, run_at, simulated_bus, watch_until
from tests.support.waiting import wait_until

QUICK = {"timeout": "50 ms"}  # only where a spurious miss would do the test no harm


def flow_is_right(rig):
    more_readings(rig, "volume_flow")
    return rig.sink.good("volume_flow") == pytest.approx(FLOW, rel=1e-6)


def qualities(rig, channel):
    return set(rig.sink.all(channel).quality)


def test_swapped_words_are_flagged_and_not_read_as_zero_flow():
    with simulated_bus() as rig, polling(rig):
        rig.fault(rig.meter, "swapped_words")
        wait_until(lambda: Quality.DEVICE_FAULT in qualities(rig, "volume_flow"))
        assert rig.sink.said('word order is swapped. Set word_order = "little"')
        rig.fault(rig.meter, "swapped_words", False)
        assert flow_is_right(rig)
        assert rig.sink.said("meter reads properly again")


def test_a_meter_set_to_little_endian_is_read_when_the_rig_file_says_so():
    with simulated_bus() as rig:
        rig.fault(rig.meter, "swapped_words")
        assert not make_source(rig).check()[0].ok
        with polling(rig, meter={"word_order": "little"}):
            assert flow_is_right(rig)


def test_a_sensor_fault_is_flagged_and_its_status_logged():
    with simulated_bus() as rig:
        rig.fault(rig.meter, "sensor_fault")
        with polling(rig):
            wait_until(lambda: rig.sink.said("status words 00000001 00000000"))
    assert len(rig.sink.good("volume_flow")) == 0


@pytest.mark.parametrize("framing", ["rtu", "tcp"])
@pytest.mark.parametrize("fault", ["split_reply", "leading_zero", "echo"])
def test_a_whole_reply_is_found_however_it_arrives(framing, fault):
    with simulated_bus(framing=framing) as rig:
        rig.fault(rig.line, fault)
        with polling(rig, drive=False, timeout="2 s"):
            assert flow_is_right(rig)
    assert qualities(rig, "volume_flow") == {Quality.GOOD}
    assert bool(rig.sink.said("stray bytes")) == (fault == "leading_zero")


@pytest.mark.parametrize(
    ("framing", "fault"), [("rtu", "short_reply"), ("tcp", "short_reply"), ("rtu", "noise")]
)
def test_a_damaged_reply_leaves_a_gap(framing, fault):
    with simulated_bus(framing=framing) as rig, polling(rig, drive=False, **QUICK) as source:
        more_readings(rig, "volume_flow")
        rig.fault(rig.line, fault)
        wait_until(lambda: "garbled or cut short" in source.health["meter"].detail)
        rig.fault(rig.line, fault, False)
        assert flow_is_right(rig)
    assert Quality.GAP in qualities(rig, "volume_flow")
    assert rig.sink.said("meter is offline")


@pytest.mark.parametrize("framing", ["rtu", "tcp"])
def test_a_late_reply_is_never_taken_for_the_next(framing):
    # Most of a Danfoss's readings are single registers, so their RTU replies all look alike.
    with simulated_bus("danfoss-fc", framing, watchdog=None) as rig:
        with rig.server.lock:
            rig.drive.write(50009, 8192)
            rig.drive.run()  # from its panel, or connecting would stop it
        wait_until(lambda: rig.motor.shaft_speed == 25.0)
        with polling(rig, meter=False, **QUICK):
            more_readings(rig, "speed")
            rig.line.late_by = 0.09
            rig.fault(rig.line, "late_reply")
            wait_until(lambda: Quality.GAP in qualities(rig, "speed"))
            rig.fault(rig.line, "late_reply", False)
            more_readings(rig, "speed")
    assert rig.sink.said("drive missed a reading")
    assert (set(rig.sink.good("speed")), set(rig.sink.good("voltage"))) == ({25.0}, {200.0})


def test_an_echo_with_no_drive_behind_it_does_not_confirm_stop(monkeypatch):
    monkeypatch.setattr(modbus, "STOP_ON_CLOSE_UNHEARD", 0.2)
    with simulated_bus(watchdog=None) as rig:
        rig.fault(rig.line, "echo")
        rig.fault(rig.drive, "dead")
        with rig.server.lock:
            rig.drive.write(2002, 4000)
            rig.drive.write(2000, 0x0301)
        with polling(rig, meter=False, **QUICK) as source:
            rig.link.stop()
            wait_until(lambda: "adapter's own echo" in source.health["drive"].detail)
            assert rig.link.status is None
        assert rig.sink.said("has NOT confirmed that it stopped")
        assert rig.drive.driving

        with polling(rig, meter=False, **QUICK):
            rig.link.stop()
            wait_until(lambda: rig.sink.said("drive is offline"))
            rig.fault(rig.drive, "dead", False)
            wait_until(lambda: (now := rig.link.status) and not now.running)
            assert not rig.motor.powered


def test_a_refused_write_ends_the_run_and_stop_is_repeated_until_it_takes():
    with simulated_bus() as rig, polling(rig):
        run_at(rig, 20.0)
        rig.fault(rig.drive, "refuses_writes")
        watch_until(rig, lambda: not rig.link.run_wanted)
        more_readings(rig, "speed")
        assert rig.link.status.running
        assert len(rig.sink.said("refused a write to register 2000")) == 1
        rig.fault(rig.drive, "refuses_writes", False)
        wait_until(lambda: not rig.link.status.running)
        run_at(rig, 10.0)


def test_negative_torque_is_negative():
    with simulated_bus() as rig, polling(rig):
        rig.motor.torque = -14.324
        run_at(rig, 20.0)
        more_readings(rig, "torque")
        assert rig.sink.good("torque")[-1] == pytest.approx(-14.324)


def test_a_reading_that_the_drive_refuses_costs_only_that_channel():
    with simulated_bus("altivar") as rig:
        table = rig.drive.registers
        rig.drive.registers = lambda: {address: word for address, word in table().items() if address != 3205}
        with polling(rig):
            run_at(rig, 20.0)
            more_readings(rig, "current")
    assert len(rig.sink.good("torque")) == 0
    assert rig.sink.said("refuses to give torque")


def test_a_dead_meter_leaves_the_drive_running():
    with simulated_bus() as rig, polling(rig, meter=QUICK) as source:
        run_at(rig, 20.0)
        rig.fault(rig.meter, "dead")
        watch_until(rig, lambda: source.health["meter"].online is False)
        misses = source.health["meter"].errors
        more_readings(rig, "speed", 20)
        assert source.health["meter"].errors - misses < 20
        assert (source.health["drive"].online, rig.link.run_wanted, rig.drive.driving) == (True, True, True)
        rig.fault(rig.meter, "dead", False)
        assert flow_is_right(rig)
    assert Quality.GAP in qualities(rig, "volume_flow")
    assert rig.sink.said("meter is offline: no reply from address 1")


@pytest.mark.parametrize("fault", ["gateway_reboot", "port_gone"])
def test_a_gateway_that_reboots_costs_a_gap_and_the_run(fault):
    with simulated_bus(framing="tcp", watchdog=None) as rig, polling(rig, meter=QUICK, timeout="0.2 s"):
        run_at(rig, 20.0)
        more_readings(rig, "volume_flow")
        rig.fault(rig.line, fault)
        watch_until(rig, lambda: rig.sink.said("drive is offline") and rig.sink.said("meter is offline"))
        rig.fault(rig.line, fault, False)
        assert flow_is_right(rig)
        watch_until(rig, lambda: (now := rig.link.status) and not now.running)
    assert Quality.GAP in qualities(rig, "speed") & qualities(rig, "volume_flow")


def test_check_names_what_to_try():
    with simulated_bus(framing="tcp") as rig:
        meter, drive = make_source(rig, meter={"address": 9}).check()
        assert (meter.ok, drive.ok) == (False, True)
        assert "Check its address (often 1, 0 or 255)" in meter.detail
        assert drive.detail == "Eaton PowerXL DG1 at address 2: ready, 0 rpm, watchdog untested"
    assert all("cannot be opened" in result.detail for result in make_source(rig).check())


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_serial_port_carries_both():
    with simulated_bus(terminal=True) as rig, polling(rig, parity="none"):
        run_at(rig, 20.0)
        assert flow_is_right(rig)
