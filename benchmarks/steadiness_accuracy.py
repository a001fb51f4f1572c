"""Scores steadiness, means and pulsation on seeded signals: `python -m benchmarks.steadiness_accuracy`."""

import numpy as np

from analysis.averaging import average
from analysis.pulsation import analyse_pulsation
from analysis.steadiness import Criterion, segment
from tests.support.signals import CASES, SMOOTH, WAVES, accepted, damped_noise, known_wave


def segmentation() -> None:
    totals = np.zeros(4)
    for name, make in CASES.items():
        counts = np.zeros(4)
        for seed in range(1000, 1040):
            time, value, steady, transient = make(np.random.default_rng(seed))
            inside = accepted(segment({"flow": (time, value)}, [Criterion("flow", "Flow")]), time)
            flags = np.array([inside & steady, steady, inside & transient, transient])
            counts += flags.sum(axis=1) * (time[1] - time[0])
        totals += counts
        print(f"{name}: kept {counts[0] / counts[1]:.1%}, accepted {counts[2] / max(counts[3], 1):.2%}")
    print(f"all: kept {totals[0] / totals[1]:.1%}, accepted {totals[2] / totals[3]:.2%}")


def coverage(rng: np.random.Generator) -> None:
    for correlation in (0, 0.5, 0.8, 0.9):
        for count in (16, 60, 300):
            found = [average(np.arange(count), damped_noise(rng, count, correlation)) for _ in range(2000)]
            held = np.mean([abs(each.mean) < each.uncertainty for each in found])
            print(f"correlation {correlation}, {count} readings: the interval holds the truth {held:.1%}")


def pulsation(rng: np.random.Generator) -> None:
    for name, wave in WAVES.items():
        for rate in (20, 100):
            errors = []
            for _ in range(50):
                frequency = rng.uniform(0.37, 1.3)
                result = analyse_pulsation(*known_wave(rng, wave, frequency, rng.uniform(6, 12), rate))
                errors.append((result.frequency / frequency - 1, result.mean / 4 - 1))
            worst = np.abs(errors).max(axis=0)
            print(f"{name} at {rate} Hz: worst frequency {worst[0]:.2%}, worst mean {worst[1]:.2%}")
    for count in (40, 300, 2000):
        signals = [50 + make(rng, count) for make in SMOOTH.values() for _ in range(50)]
        false = sum(analyse_pulsation(np.arange(count), value).pulsating for value in signals)
        print(f"{count} readings with no pulsation: found one in {false} of {len(signals)}")


if __name__ == "__main__":
    segmentation()
    coverage(np.random.default_rng(1000))
    pulsation(np.random.default_rng(1000))
