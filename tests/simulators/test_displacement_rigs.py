import numpy as np
import pytest

from simulators.physics.curves import FLOWROX
from simulators.physics.pulsation import MEASURED, wave, wave_size
from simulators.physics.refit import displacement_rows, fit_displacement
from tests.support.plants import EXAMPLES, hand_rig, readings, settled


@pytest.mark.parametrize("pump", FLOWROX)
def test_the_rig_follows_the_published_points(pump):
    for ours, refitted in zip(FLOWROX[pump], fit_displacement(EXAMPLES, pump), strict=True):
        assert ours == pytest.approx(refitted, rel=1e-3)
    rig, truths, errors = hand_rig(pump, 20), {}, []
    for row in displacement_rows(EXAMPLES, pump):
        speed, counter = float(row["speed [rpm]"]) / 60, float(row["counter_pressure [bar]"]) * 1e5
        if (speed, counter) not in truths:
            truths[speed, counter] = settled(rig, 7.0, hand_speed=speed, counter_pressure=counter)
        truth = truths[speed, counter]
        flow = truth["flow"] * 3600 - float(row["flow [m^3/h]"])
        rise = truth["pressure_rise"] / 1e5 - float(row["pressure_rise [bar]"])
        errors.append((flow, rise, truth["electric_power"] / float(row["electric_power [W]"]) - 1))
    assert np.all(np.sqrt(np.mean(np.square(errors), axis=0)) < (0.3, 0.5, 0.1))


@pytest.mark.parametrize("pipework", MEASURED)
def test_the_wave_has_the_measured_range_and_deviation(pipework):
    for mean, half_range, deviation in MEASURED[pipework]:
        size, ratio = wave_size(pipework, mean * 1e5)
        bars = np.array([size * wave(turn, ratio) for turn in np.arange(0, 1, 1 / 500)]) / 1e5
        assert bars.mean() == pytest.approx(0, abs=1e-9)
        assert (np.ptp(bars) / 2, bars.std()) == pytest.approx((half_range, deviation), rel=0.02)
        assert mean + bars.min() > 0


def test_fast_readings_within_a_step_see_the_wave():
    rig, volts = hand_rig("hose", 48, counter_pressure=4e5), []
    for _ in range(100):  # four turns
        rig.advance(0.05, step=0.05)
        volts += [rig.dau.inputs[102](rig.plant.now - back / 300) for back in range(14, -1, -1)]
    pressure, truth = (np.array(volts) - 1) * 5e5, rig.truth()
    assert np.abs(np.fft.rfft(pressure))[1:].argmax() + 1 == 4
    assert np.abs(np.diff(pressure)).max() < 0.05 * truth["pulsation_half_range"]  # no stair steps
    expected = [truth[name] for name in ("discharge_pressure", "pulsation_half_range", "pulsation_deviation")]
    assert (pressure.mean(), np.ptp(pressure) / 2, pressure.std()) == pytest.approx(expected, rel=5e-3)


def test_the_cavity_pump_slips_as_pressure_rises():
    rig = hand_rig("cavity", 204, counter_pressure=0.0)
    assert (np.mean(readings(rig, 105, 20)) - 1) * 2.5 == pytest.approx(4.3, abs=0.15)
    assert settled(rig, counter_pressure=6e5)["flow"] * 3600 == pytest.approx(3.0, abs=0.15)


@pytest.mark.parametrize(("pump", "rpm"), [("hose", 48), ("cavity", 82), ("cavity", 408)])
def test_flow_is_three_percent_down_at_the_true_npsh_required(pump, rpm):
    rig = hand_rig(pump, rpm)
    free = rig.truth()
    rig.aim("npsh_available", free["npsh_required"])
    starved = settled(rig, 5.0)
    assert starved["npsh_available"] == pytest.approx(free["npsh_required"], rel=0.01)
    assert starved["flow"] / free["flow"] == pytest.approx(0.97, abs=3e-3)
    assert settled(rig, 4.0, suction_valve=0.0)["flow"] < 1e-6


@pytest.mark.parametrize(("pump", "rpm"), [("hose", 48), ("cavity", 204)])
def test_a_shut_discharge_stops_the_flow_and_drives_the_gauge_over_range(pump, rpm):
    rig = hand_rig(pump, rpm)
    truth = settled(rig, discharge_valve="shut")
    assert truth["flow"] == 0
    assert truth["time_without_flow"] == pytest.approx(10, abs=0.2)
    assert readings(rig, 102, 1)[0] > 4.8


def test_a_slow_cavity_pump_slips_nearly_all_its_flow_and_stays_steady():
    rig = hand_rig("cavity", 30, counter_pressure=8e5)
    first, second = rig.truth(), settled(rig, 0.05)
    assert 0 < first["flow"] < 0.1 * first["slip"]
    assert second["pressure_rise"] == pytest.approx(first["pressure_rise"], rel=1e-4)
    assert settled(rig, hand_speed=0.0)["pressure_rise"] < 1
