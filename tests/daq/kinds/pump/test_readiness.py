from dataclasses import replace
from datetime import datetime, timedelta

import pytest

from daq.kinds.pump.readiness import readiness
from tests.support.calibrating import Calibrated, line
from tests.support.guarantees import guarantee


@pytest.fixture
def session(tmp_path):
    overdue = line(1.0, "suction_pressure", valid_until=datetime.now() - timedelta(days=2))
    rig = Calibrated(tmp_path, line(1.0), overdue)
    rig.hold(1)
    yield rig.session
    rig.session.close()


def test_missing_and_overdue_calibrations_are_named(session):
    assert readiness(session, ["discharge_pressure"], None) == (True, "The calibrations are valid.")
    assert readiness(session, ["pressure_drop", "suction_pressure"], None) == (
        False,
        "Not calibrated: low DPT, high DPT. Calibration overdue: suction pressure.",
    )


def test_an_instrument_is_held_against_the_grade_at_the_guarantee(session):
    """The flowmeter is good to 1.5 % + 0.02 L/s, and the torque meter to 2 N·m."""
    large = guarantee(flow=40, head=50, power=30e3)
    assert readiness(session, [], large) == (
        True,
        "The calibrations are valid. The instruments can meet grade 2B.",
    )
    assert "flow ±1.55 % (limit 1.5 %)" in readiness(session, [], replace(large, grade="1B"))[1]
    assert "torque ±3.04 % (limit 2 %)" in readiness(session, [], replace(large, power=10e3))[1]
