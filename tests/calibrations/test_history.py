import json
import math
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import timedelta

import pytest

from calibrations import Calibration, History
from calibrations.errors import CalibrationError
from calibrations.record import nominal_calibration
from calibrations.zero import check_zero
from desk.calibration.figures import drift_figure
from tests.support.calibrating import NOON, calibration
from tests.support.commands import FIXTURES

LATER = NOON + timedelta(days=30)


@pytest.fixture
def history(tmp_path):
    history = History(tmp_path / "history")
    history.add(calibration())
    return history


def files(history):
    return sorted(path for path in history.folder.rglob("*") if path.is_file())


def test_a_calibration_survives_json():
    original = calibration(transmitter_range=(0, 6000), reference_uncertainty=3)
    stored = original.to_dict()
    assert json.loads(json.dumps(stored)) == stored
    assert Calibration.from_dict(stored) == original


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"format_version": 2}, "newer"), ({"when": "?"}, "damaged"), ({"slope": math.nan}, "finite")],
)
def test_a_bad_stored_calibration_is_refused(change, cause):
    with pytest.raises(CalibrationError, match=cause):
        Calibration.from_dict(calibration().to_dict() | change)


def test_the_reference_adds_to_the_uncertainty_in_quadrature():
    alone = calibration().uncertainty(3000)
    assert 0 < alone < 2
    assert calibration(reference_uncertainty=3).uncertainty(3000) == pytest.approx(math.hypot(3, alone))


def test_a_nominal_span():
    nominal = nominal_calibration("flow", (1, 5), (0, 0.06), who="AB", when=NOON)
    assert (nominal.apply(3.0), nominal.uncertainty(0.03)) == pytest.approx((0.03, 0.00045))
    assert nominal.accepted and Calibration.from_dict(nominal.to_dict()) == nominal


@pytest.mark.parametrize(
    ("now", "warning"),
    [
        ({"now": NOON + timedelta(days=181)}, "overdue"),
        ({"value": 6500}, "above the calibrated range"),
        ({"value": -500}, "below the calibrated range"),
        ({"transmitter_range": (0, 5000)}, "range has changed"),
        ({"supply": 9.6}, "dropped from 12.00 V"),
    ],
)
def test_warnings(now, warning):
    made = replace(calibration(transmitter_range=(0, 6000)), supply=12.0)
    usual = {"now": LATER, "value": -5, "transmitter_range": (0, 6000.001), "supply": 11.8}
    assert made.warnings(**usual) == made.warnings(LATER, value=math.nan) == []
    (found,) = made.warnings(**usual | now)
    assert warning in found


def test_adding_and_rolling_back_change_no_earlier_file(history):
    first, before = history.in_force("dp"), files(history)[0].read_bytes()
    history.add(second := calibration(LATER, offset=1.02))
    assert History(history.folder).in_force("dp") == second
    history.roll_back(first.id, "CD", LATER, "a leak")
    assert (history.in_force("dp"), history.all("dp"), history.get(second.id)) == (
        first,
        [first, second],
        second,
    )
    assert history.roll_backs("dp") == [(first.id, "CD", LATER, "a leak")]
    assert (len(files(history)), files(history)[0].read_bytes()) == (3, before)
    assert history.in_force("other") is None
    with pytest.raises(CalibrationError, match="saved already"):
        history.add(second)


def test_a_failed_calibration_is_kept_but_never_in_force(history):
    good, bent = history.in_force("dp"), calibration(bend=0.01)
    with pytest.raises(CalibrationError, match=r"cannot be put in force.*bent"):
        history.add(bent)
    history.add(bent, put_in_force=False)
    with pytest.raises(CalibrationError, match="cannot be put in force"):
        history.roll_back(bent.id, "AB", LATER)
    assert (history.in_force("dp"), history.all("dp")) == (good, [good, bent])


def failing(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("call", ["fsync", "link"])
def test_a_crash_while_saving_leaves_the_previous_in_force(history, monkeypatch, call):
    previous = history.in_force("dp")
    with monkeypatch.context() as crash, pytest.raises(SystemExit):
        crash.setattr(os, call, failing(SystemExit()))
        crash.setattr("pathlib.Path.unlink", lambda _: None)  # a crash tidies nothing
        history.add(calibration(LATER))
    assert len(files(history)) == 2
    assert (history.in_force("dp"), history.all("dp")) == (previous, [previous])


def test_a_full_disk_is_reported_and_a_disk_without_links_works(history, monkeypatch):
    monkeypatch.setattr(os, "link", failing(PermissionError()))
    history.add(second := calibration(LATER))
    monkeypatch.setattr(os, "fsync", failing(OSError(28, "No space left on device")))
    with pytest.raises(CalibrationError, match=r"No space left.*stays in force"):
        history.add(calibration(LATER))
    assert (history.in_force("dp"), len(files(history))) == (second, 2)


def test_programs_that_save_at_once_lose_nothing(history):
    made = [replace(history.in_force("dp"), id=str(number)) for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda each: History(history.folder).add(each), made))
    assert set(history.all("dp")[1:]) == set(made)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: text[:200], "is damaged"),
        (lambda text: "[]", "is damaged"),
        (lambda text: text.replace('"slope": 1', '"slope": 2'), "altered"),
        (lambda text: text.replace('"format_version": 1', '"format_version": 2'), "newer"),
    ],
)
def test_a_damaged_file_is_never_passed_over_for_an_older_one(history, spoil, cause):
    history.add(calibration(LATER))
    latest = files(history)[-1]
    latest.write_text(spoil(latest.read_text("utf-8")), "utf-8")
    for read in (history.in_force, history.all):
        with pytest.raises(CalibrationError, match=rf"00002\.json.*{cause}"):
            read("dp")
    history.add(fresh := calibration(LATER))
    assert history.in_force("dp") == fresh
    assert (len(history.all("dp", damaged := [])), len(damaged)) == (2, 1)


def test_a_file_lost_from_the_middle_is_noticed(history):
    history.add(second := calibration(LATER))
    history.add_zero_check(check_zero(second, 1.0, "AB", LATER))
    files(history)[1].unlink()
    with pytest.raises(CalibrationError, match=r"00002\.json cannot be read"):
        history.in_force("dp")


def test_names_and_text_stay_inside_the_folder_and_the_format(tmp_path):
    names = ["../up", "/etc/x", "C:\\x", "CON", "dp", "DP", "Δp low.", "a%41", "a\nb"]
    history, made = History(tmp_path / "history"), calibration(who='"},\n<b>=1+1 é')
    for name in names:
        history.add(replace(made, channel=name))
    assert history.channels() == sorted(names)
    assert {history.in_force(name).who for name in names} == {made.who}
    assert len({path.parent.name.lower() for path in tmp_path.glob("history/*/00001.json")}) == len(names)
    assert list(tmp_path.iterdir()) == [history.folder]


def test_zero_checks_and_drift(history):
    first = history.in_force("dp")
    checks = [check_zero(first, volts, "AB", LATER) for volts in (1.002, 1.02)]
    assert [check.passed for check in checks] == [True, False]
    assert "2.0 times" in checks[1].message
    for check in checks:
        history.add_zero_check(check)
    assert (history.zero_checks("dp"), history.in_force("dp")) == (checks, first)
    history.add(calibration(LATER, offset=1.02))
    at_zero, _, checked = drift_figure(history.drift("dp"), checks, "kPa").series
    assert at_zero.x.tolist() == [0, 30 * 86400]
    assert (*at_zero.y, *checked.y) == pytest.approx((0, -30, 3, 30), abs=0.5)
    history.add(calibration(LATER, sensor_serial="new"))
    assert len(history.drift("dp")) == 1


def test_format_1_still_opens_even_with_windows_line_ends(tmp_path):
    history = History(shutil.copytree(FIXTURES / "calibrations-v1", tmp_path / "copy"))
    for path in files(history):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert history.in_force("dp").apply(5.0) == pytest.approx(6000, abs=1)
    assert (len(history.zero_checks("dp")), len(history.roll_backs("dp"))) == (1, 1)
