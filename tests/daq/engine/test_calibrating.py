"""Calibrations in a session, with readings and time supplied by the test."""

import math
from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest

from calibrations import History
from calibrations.errors import CalibrationError
from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from tests.support.calibrating import Calibrated, line

DISCHARGE = 85.522e3  # as the rig file's scale reads the first point


def standing(rig):
    for _ in range(3):
        rig.session.calibration_watch.step()
    return [each.text for each in rig.session.control.alarms.state if each.key.startswith("calibration")]


def test_each_sample_is_made_by_the_calibration_that_the_logbook_names(tmp_path):
    first, second = line(1.01), line(1.02)
    rig = Calibrated(tmp_path, first)
    rig.hold(2)
    rig.session.calibrating.save(second)
    rig.send("discharge_pressure", 0.1, 85.522)  # late, so it would be stamped with the last one's time
    rig.hold(2)
    samples = rig.all("discharge_pressure")
    named = [rig.session.logbook.calibration_at("discharge_pressure", time)["id"] for time in samples.time]
    assert named == [first.id] * 4 + [second.id] * 5
    assert samples.value / DISCHARGE == pytest.approx([1.01] * 4 + [1.02] * 5, abs=2e-4)

    rig.session.calibrating.roll_back(first, "CD")
    rig.hold(1)
    assert rig.session.read("discharge_pressure").value == samples.value[0]
    assert History(rig.session.rig.calibration_folder).in_force("discharge_pressure") == first


def test_a_failed_save_or_a_failed_calibration_leaves_the_previous_one(tmp_path, monkeypatch):
    rig = Calibrated(tmp_path, first := line(1.01))
    rig.session.calibrating.save(replace(line(2), problems=("It is bent.",)))

    def full(_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(CalibrationError, match="stays in force"):
        patch.setattr("os.fsync", full)
        rig.session.calibrating.save(line(3))
    rig.hold(1)
    assert rig.session.read("discharge_pressure").value == pytest.approx(1.01 * DISCHARGE, rel=2e-4)
    assert rig.session.calibrating.history.in_force("discharge_pressure") == first
    assert not [each for each in rig.session.control.pump.state.objections if "scale" in each]


def test_a_damaged_history_blanks_the_channel_until_it_is_restored(tmp_path):
    history = History(tmp_path / "rig-calibrations")
    history.add(line(1.01))
    history.add(line(1.02))
    newest = max(history.folder.rglob("*.json"))
    whole = newest.read_bytes()
    newest.write_bytes(whole[:200])
    rig = Calibrated(tmp_path)
    rig.hold(1)
    reading = rig.session.read("discharge_pressure")
    assert math.isnan(reading.value) and reading.raw > 1 and reading.quality is Quality.WRONG_SCALE
    assert "00002.json is damaged" in standing(rig)[0]

    newest.write_bytes(whole)
    for _ in range(10):
        rig.session.calibration_watch.step()
    rig.hold(1)
    assert rig.session.read("discharge_pressure").value == pytest.approx(1.02 * DISCHARGE, rel=2e-4)
    assert standing(rig) == []


def test_a_calibration_for_another_signal_is_not_used(tmp_path):
    rig = Calibrated(tmp_path, other := replace(line(2), signal_unit="A"))
    rig.hold(1)
    assert rig.session.read("discharge_pressure").value == pytest.approx(DISCHARGE)
    assert "turns A to Pa, but the channel now needs V to Pa" in standing(rig)[0]
    assert rig.session.logbook.calibrations == []
    with pytest.raises(CalibrationError, match="cannot be used"):
        rig.session.calibrating.roll_back(other, "AB")


def test_overdue_and_outside_its_range_are_warned_of(tmp_path):
    rig = Calibrated(tmp_path, replace(line(1, top=100e3), valid_until=datetime.now() - timedelta(days=1)))
    rig.hold(4)
    assert ["was due" in text for text in standing(rig)] == [True]
    rig.hold(4, discharge_pressure=120)
    assert "outside its calibrated range, 0 to 100 kPa" in standing(rig)[1]
    rig.hold(4)
    assert len(standing(rig)) == 1


@pytest.mark.parametrize("channel", ["discharge_pressure", "suction_pressure", "dp_low"])
def test_a_channel_that_guards_the_pump_in_any_way_blocks_its_start(tmp_path, channel):
    """Directly, through NPSH, and through the pair."""
    alarm = {"name": "Blocked", "channel": "pressure_drop", "trip": "100 kPa"}
    session = Calibrated(tmp_path, edit=lambda rig: rig["alarms"].append(alarm)).session
    assert session.calibrating.hold(channel, out_of_service=True)
    with pytest.raises(RefusedCommandError, match="is being calibrated"):
        session.control.pump.start(20)
    session.calibrating.release(channel)
    assert "calibrated" not in " ".join(session.control.pump.state.objections)


def test_both_halves_of_a_pair_are_withheld_with_their_raw_readings_kept(tmp_path):
    rig = Calibrated(tmp_path)
    assert not rig.session.calibrating.hold("dp_low", out_of_service=True)
    rig.hold(1, dp_low=3, dp_high=3)
    assert rig.session.read("dp_low").raw == pytest.approx(3.0)
    for name in ("dp_low", "dp_high", "pressure_drop"):
        assert rig.session.read(name).quality is Quality.CALIBRATING
    assert rig.session.read("discharge_pressure").good


RATED = 0.0025 * 1500e3


@pytest.mark.parametrize(
    ("details", "expected"),
    [
        ({"reference_uncertainty": 500.0}, 500.0),
        ({"reference_uncertainty": 9000.0}, 9000.0),
        ({}, RATED),
        ({"reference_uncertainty": 500.0, "top": 50e3}, RATED),
        ({"reference_uncertainty": 500.0, "valid_until": datetime(2020, 1, 1)}, RATED),
        ({"transmitter_range": (0, 300e3)}, 0.0025 * 300e3),
    ],
    ids=["good reference", "poor reference", "unknown reference", "outside", "overdue", "narrower range"],
)
def test_calibration_and_rated_accuracy_are_never_added(tmp_path, details, expected):
    rig = Calibrated(tmp_path, line(1, **details))
    rig.hold(10)
    point = rig.session.tester.editor.take(1, 9)
    assert point["discharge_pressure"].uncertainty == pytest.approx(expected, rel=1e-3)
    assert np.isfinite(point["head"].uncertainty)
    assert "Discharge pressure: calibration" in point["head"].budget
