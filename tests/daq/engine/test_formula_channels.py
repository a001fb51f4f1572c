import math

import numpy as np
import pytest

from daq.model.samples import Quality
from tests.support.offline import FIRST_POINT, Offline

FORMULAS = {
    "rise": ("discharge_pressure - suction_pressure", "kPa"),
    "useful": ("rise * flow", "W"),
    "nothing": ("rise + suction_pressure - discharge_pressure", "kPa"),
    "root": ("sqrt(suction_pressure * 1 [kPa])", "kPa"),
    "square": ("torque^2 / 1 [N*m]", "N*m"),
}


@pytest.fixture
def rig(tmp_path):
    def add(file):
        for name, (formula, unit) in FORMULAS.items():
            file["channels"][name] = {"formula": formula, "unit": unit}
        file["alarms"].append({"name": "Rise", "channel": "useful", "trip": "9 kW"})

    rig = Offline(tmp_path, add)
    yield rig
    rig.session.close()


def test_values_and_qualities_are_carried_through(rig):
    rig.hold(5)
    assert rig.session.read("useful").value == pytest.approx((85_522 + 12_189) * 0.0287)
    assert rig.session.read("root").quality is Quality.UNDEFINED
    rig.hold(3, suction_pressure=-1e4)
    assert rig.session.read("useful").quality is Quality.LOOP_FAULT
    assert math.isnan(rig.session.read("useful").value)
    rig.hold(10, suction_pressure=None)
    assert rig.session.read("useful").quality is Quality.STALE
    assert not {"rise", "useful"} & set(rig.session.sensor_watch._channels)


def test_a_point_has_its_inputs_errors_and_counts_each_once(rig):
    rig.hold(20, torque=lambda time: 40 + 10 * (-1) ** round(2 * time))
    point = rig.session.tester.editor.take(5, 15, by_hand=True)
    suction, discharge, flow = (
        rig.session.rig.channels[name].error_bound(point[name].mean)
        for name in ("suction_pressure", "discharge_pressure", "flow")
    )
    rise = math.hypot(suction, discharge)
    assert rise > 100 and point["rise"].uncertainty == pytest.approx(rise)
    expected = np.hypot(rise * FIRST_POINT["flow"] / 1000, flow * point["rise"].mean)
    assert point["useful"].uncertainty == pytest.approx(expected, rel=1e-4)
    assert point["nothing"].uncertainty < 1e-3
    assert point["square"].mean == pytest.approx((30**2 + 50**2) / 2)  # and not 40²


def test_an_interlock_on_a_formula_guards_its_inputs(rig):
    assert "Rise" in rig.session.fast_mode.propose("torque", 30).blind
    assert "Rise" in rig.session.calibrating._guards.interlocks_on(["suction_pressure"])
