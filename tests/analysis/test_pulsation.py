import math

import numpy as np
import pytest

from analysis.errors import AnalysisError
from analysis.pulsation import analyse_pulsation, attenuation, pulsation_warnings, spectrogram, spectrum
from tests.support.signals import SMOOTH, WAVES, known_wave, pulse, speed_programme

TIME = np.arange(0, 20, 0.01)
SINE = 5 + 2 * np.sin(2 * np.pi * 0.83 * TIME + 1)


@pytest.mark.parametrize("name", WAVES)
def test_known_waveforms_with_uneven_times_noise_and_a_part_cycle(name):
    rng = np.random.default_rng(5)
    for cycles in (6, 6.3, 6.5, 7.8, 15.4):
        frequency = rng.uniform(0.37, 1.3)
        result = analyse_pulsation(*known_wave(rng, WAVES[name], frequency, cycles, 100))
        assert result.frequency == pytest.approx(frequency, rel=0.005)
        assert result.mean == pytest.approx(4, rel=0.003)
        assert pulsation_warnings(result) == []


def test_the_sizes_of_a_lopsided_wave():
    angle = 2 * np.pi * 0.8 * TIME
    result = analyse_pulsation(TIME, 10 + 4 * np.cos(angle) + np.cos(2 * angle))  # from 7 to 15
    assert (result.rise, result.drop, result.half_range) == pytest.approx((5, 3, 4), rel=0.002)
    assert result.standard_deviation == pytest.approx(math.sqrt(8.5), rel=0.002)
    assert result.harmonics[:3] == pytest.approx([4, 1, 0], abs=0.002)
    assert result.cycles == 16


def test_triggers_and_the_mean_cycle_start_where_the_wave_rises_through_its_mean():
    result = analyse_pulsation(TIME, SINE + 0.1 * np.random.default_rng(0).normal(size=len(TIME)))
    assert result.triggers == pytest.approx((np.arange(1, 17) - 1 / (2 * np.pi)) / 0.83, abs=0.015)
    phase, mean, spread = result.mean_cycle
    assert mean == pytest.approx(5 + 2 * np.sin(2 * np.pi * phase), abs=0.12)
    assert spread.mean() == pytest.approx(0.1, rel=0.1)


def test_a_drift_does_not_count_as_pulsation():
    time = np.arange(0, 60, 0.01)
    result = analyse_pulsation(time, 4 + 0.05 * time + 0.2 * np.sin(2 * np.pi * 0.8 * time))
    assert (result.mean, result.half_range) == pytest.approx((5.5, 0.2), rel=0.003)


def test_a_fundamental_is_found_in_noise_as_large_as_itself():
    rng = np.random.default_rng(0)
    for _ in range(10):
        time = np.sort(rng.uniform(0, 8.3, 800))
        value = 40 + pulse(0.8 * time, (0.5, 1, 0.2)) + 0.5 * rng.normal(size=800)
        assert analyse_pulsation(time, value).frequency == pytest.approx(0.8, rel=0.005)


def test_a_wandering_speed_does_not_blur_the_mean_cycle():
    time = np.arange(0, 200, 0.04)
    result = analyse_pulsation(time, 5 + np.sin(2 * np.pi * (0.8 * time + 0.3 * np.sin(time / 20))))
    assert (result.mean, result.half_range) == pytest.approx((5, 1), rel=0.003)


@pytest.mark.parametrize("name", SMOOTH)
def test_a_signal_with_no_pulsation_has_none(name):
    rng = np.random.default_rng(2)
    for count in (100, 300, 300, 1000, 3000):
        value = 50 + SMOOTH[name](rng, count)
        result = analyse_pulsation(np.arange(count) / 100, value)
        assert not result.pulsating and math.isnan(result.frequency) and result.mean_cycle is None
        assert result.mean == pytest.approx(value.mean())


def test_the_spectrum_shows_a_sine_at_its_amplitude():
    frequency, amplitude = spectrum(TIME, SINE)
    assert (frequency[amplitude.argmax()], amplitude.max()) == pytest.approx((0.83, 2), rel=0.012)


def test_the_spectrogram_follows_the_speed_programme():
    time, frequency, amplitude = spectrogram(*speed_programme(np.random.default_rng(0), 50), highest=5)
    ridge = frequency[amplitude.argmax(axis=1)]
    assert np.interp([15, 50, 85], time, ridge) == pytest.approx([22 / 60, 48 / 60, 78 / 60], abs=0.04)
    assert frequency[-1] <= 5


def test_attenuation_of_the_published_steel_and_elastic_pipes():
    steel, elastic = (analyse_pulsation(TIME, 2 + size * np.sin(5 * TIME)) for size in (1.69, 0.39))
    assert attenuation(steel, elastic) == pytest.approx(1 - 0.39 / 1.69, abs=0.002)
    assert math.isnan(attenuation(analyse_pulsation(TIME, np.ones(len(TIME))), steel))


def test_warnings():
    def warned(time, value, **options):
        return " ".join(pulsation_warnings(analyse_pulsation(time, value), **options))

    assert "Read at least 9 a second" in warned(TIME[::25], SINE[::25])
    assert "too few" in warned(TIME[::100], np.ones(20), pump_frequency=1.0)
    assert "hides 29 %" in warned(TIME, SINE, damping=1 / (2 * np.pi * 0.83))  # 3 dB at the corner
    assert warned(TIME, SINE, damping=0.04) == ""
    assert "only 4 whole cycles" in warned(TIME[:520], SINE[:520])


def test_unusable_readings_are_refused():
    with pytest.raises(AnalysisError, match="at least 12"):
        analyse_pulsation(TIME, np.full(len(TIME), np.nan))
    with pytest.raises(AnalysisError, match="must increase"):
        analyse_pulsation(TIME[::-1], SINE)


def test_aliased_harmonics_are_no_lower_fundamental():
    time = 0.15 * np.arange(300)  # three cycles take exactly 25 readings
    wave = sum(np.sin(2 * np.pi * 0.8 * order * time + order) / order**1.4 for order in range(1, 12))
    assert analyse_pulsation(time, 10 + wave).frequency == pytest.approx(0.8, rel=0.005)
