"""Instruments through a real session, judged by its sealed archive and the simulator's own truth."""

import shutil

import numpy as np
import pytest

from daq.archive.reading import Archive
from daq.model.samples import Quality
from drivers.modbus.profile import PACKAGED
from tests.support.rigs import running
from tests.support.waiting import wait_until

SPEED = 20.0  # rev/s
DAU, HART, MODBUS = ("dau", 105), ("flowmeter_hart", "pv"), ("flowmeter", "volume_flow")


def next_reading(rig, channel, quality=Quality.GOOD):
    """The first one of this quality that was taken after now."""
    since = rig.session.now() + 1.0

    def arrived():
        reading = rig.session.read(channel)
        return reading if reading.time > since and reading.quality is quality else None

    return wait_until(arrived, f"{channel} to be {quality.words}")


def only_transmitter(document, kept):
    for channel in document["channels"].values():
        if channel.get("transmitter", kept) != kept:
            del document["instruments"][channel.pop("transmitter")]


def standing(rig):
    return " ".join(alarm.text for alarm in rig.session.control.alarms.state)


def texts(archive):
    return "\n".join(event.text for event in archive.logbook.events)


@pytest.mark.parametrize(
    ("drive", "flow_from"),
    [
        ("eaton-dg1", DAU),
        ("eaton-da1", HART),
        ("abb-acs550", MODBUS),
        ("danfoss-fc", DAU),
        ("altivar", DAU),
        ("analog", HART),
        ("hand", MODBUS),
    ],
    ids=str,
)
def test_each_drive_runs_the_pump_and_each_source_gives_the_same_flow(tmp_path, drive, flow_from):
    def edit(document):
        document["channels"]["flow"].update(instrument=flow_from[0], input=flow_from[1])
        document["control"]["ramp"] = "1000 rpm/s"
        only_transmitter(document, flow_from[0])
        if drive == "altivar":  # a user's own profile, named from the rig file's folder
            shutil.copy(PACKAGED / "altivar.toml", tmp_path / "ours.toml")
            document["instruments"]["drive"]["profile"] = "ours.toml"

    with running(tmp_path, speed=30, edit=edit, drive=drive, sensor_errors=0, controls={"valve": 0.7}) as rig:
        pump = rig.ready()
        assert rig.bench.truth()["speed"] == 0
        pump.start(SPEED)
        if drive == "hand":
            wait_until(lambda: "Set the pump to 1200 rpm by hand" in standing(rig))
            rig.bench.set("hand_speed", SPEED)
        wait_until(lambda: pump.state.at_speed)
        rig.wait(5)
        seen, truth = next_reading(rig, "flow"), rig.bench.truth()
        pump.stop()
        if drive == "hand":
            wait_until(lambda: "STOP THE PUMP BY HAND" in standing(rig))
            rig.bench.set("hand_speed", 0)
        wait_until(lambda: pump.state.stopped and rig.bench.truth()["speed"] == 0)

    assert truth["speed"] == pytest.approx(SPEED, rel=0.01)
    assert truth["flow"] > 0.01
    with Archive(rig.session.archive) as archive:
        flow = archive.samples("flow", seen.time, seen.time)
        assert flow.value[0] == pytest.approx(truth["flow"], rel=0.015)
        assert archive.channels["flow"].raw_unit == ("V" if flow_from == DAU else "m^3/s")
        confirmed = [event.data["confirmed"] for event in archive.logbook.events if "confirmed" in event.data]
        assert confirmed[:3] == ["start", "speed", "stop"]


def test_loop_faults_a_pair_and_sources_that_disagree(tmp_path):
    def edit(document):
        # Its own thresholds: 3.2 mA is then merely off the scale.
        document["channels"]["flow_65"]["fault_below"] = "3 mA"
        document["channels"]["flow"]["range"] = ["6 L/s", "66 L/s"]
        only_transmitter(document, None)

    faults = {
        "suction_pressure": ("open_loop", Quality.LOOP_FAULT),
        "discharge_pressure": ("burnout_high", Quality.LOOP_FAULT),
        "dp_high": ("burnout_low", Quality.LOOP_FAULT),
        "flow_65": ("burnout_low", Quality.OUT_OF_RANGE),
    }
    # Up to 95 % of the low range the low one is used; coming down, only from 85 %.
    steps = [(4000, 0), (5400, 0), (5900, 1), (7000, 1), (5400, 1), (4900, 0)]
    with running(tmp_path, speed=30, edit=edit, sensor_errors=0) as rig:
        rig.ready()
        for name, (fault, _) in faults.items():
            rig.bench.set_fault(f"{name}.{fault}")
        spoiled = {name: next_reading(rig, name, quality).time for name, (_, quality) in faults.items()}
        for name, (fault, _) in faults.items():
            rig.bench.set_fault(f"{name}.{fault}", False)
        mended = max(next_reading(rig, name).time for name in faults)
        rig.bench.set("calibration_sensor", "dp_low")  # the high one goes on seeing nothing
        moments = []
        for pressure, _ in steps:
            rig.bench.set("calibration_value", pressure)
            wait_until(lambda p=pressure: abs(rig.session.read("dp_low").raw - min(1 + p / 1500, 5.2)) < 0.01)
            moments.append(next_reading(rig, "pressure_drop").time)
        wait_until(lambda: "disagree" in standing(rig))

    with Archive(rig.session.archive) as archive:
        for name, (_, quality) in faults.items():
            bad = archive.samples(name, spoiled[name], spoiled[name])
            assert bad.quality[0] == quality and np.isnan(bad.value[0]) and np.isfinite(bad.raw[0])
            assert np.isfinite(archive.samples(name, mended, np.inf).value).any()
        for (pressure, used), moment in zip(steps, moments, strict=True):
            pair = archive.samples("pressure_drop", moment, moment)
            assert pair.raw[0] == used
            assert pair.value[0] == pytest.approx(0 if used else pressure, abs=150)
        assert "Flow by Modbus" in texts(archive) and "disagree" in texts(archive)


def test_a_pulled_cable_on_each_kind_of_line(tmp_path):
    def edit(document):
        document["channels"]["dp_high"].update(instrument="dpt_high", input="pv")
        only_transmitter(document, "dpt_high")
        for table in document["instruments"].values():
            table["timeout"] = "0.2 s"
        document["instruments"]["dpt_high"]["retries"] = 1

    lines = {"dau": ("dau", "suction_pressure"), "modbus": ("flowmeter", "flow_digital")}
    lines["dpt_high"] = ("dpt_high", "dp_high")
    with running(tmp_path, edit=edit, sensor_errors=0) as rig:
        health = [rig.session.sources[name].health[name] for name, _ in lines.values()]
        for _, channel in lines.values():
            next_reading(rig, channel)
        for line in lines:
            rig.bench.set_fault(f"{line}.cable_pulled")
        wait_until(lambda: all(each.online is False for each in health))
        wait_until(lambda: all(f"{name} is offline" in standing(rig) for name, _ in lines.values()))
        wait_until(lambda: all(rig.session.read(each).quality is Quality.GAP for _, each in lines.values()))
        pulled = rig.session.now()
        for line in lines:
            rig.bench.set_fault(f"{line}.cable_pulled", False)
        for _, channel in lines.values():
            next_reading(rig, channel)
        truth = rig.bench.truth()

    right = {
        "suction_pressure": (truth["suction_pressure"], 400),
        "flow_digital": (0, 4e-4),
        "dp_high": (0, 200),
    }
    with Archive(rig.session.archive) as archive:
        for name, channel in lines.values():
            samples = archive.samples(channel, 0, np.inf)
            good, before = samples.quality == Quality.GOOD, samples.time < pulled
            assert samples.quality[before][-1] in (Quality.GAP, Quality.STALE)
            assert good[before].any() and good[~before].any() and np.isnan(samples.value[~good]).all()
            assert samples.value[good] == pytest.approx(right[channel][0], abs=right[channel][1])
            events = [each for each in archive.logbook.events if each.data.get("instrument") == name]
            assert any("is offline" in each.text and each.time < pulled for each in events)
            assert any("is online" in each.text and each.time > pulled for each in events)
