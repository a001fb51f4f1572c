"""Seeded signals whose steady and transient times are known from how they were made."""

from typing import NamedTuple

import numpy as np


class Case(NamedTuple):
    time: np.ndarray
    value: np.ndarray
    steady: np.ndarray  # within 0.3 % of a level that is then held
    transient: np.ndarray  # on a ramp or swinging, and over 2 % from the levels held before and after


def damped_noise(rng, count, correlation):
    """AR(1) noise with a standard deviation of one."""
    noise = rng.normal(size=count)
    for index in range(1, count):
        noise[index] = correlation * noise[index - 1] + np.sqrt(1 - correlation**2) * noise[index]
    return noise


def staircase(rng, *, rate=2, hold=(20, 40), lag=0.0, noise=0.003, correlation=0.0, levels=None):
    """A valve stepped by 3 to 10 %, and a flow that follows it with a first-order lag."""
    levels = 30 * np.cumprod(1 - rng.uniform(0.03, 0.1, 10)) if levels is None else np.array(levels, float)
    edges = np.append(0, np.cumsum(rng.uniform(*hold, len(levels))))
    time = np.arange(0, edges[-1], 1 / rate)
    index = np.searchsorted(edges, time, "right") - 1
    target, previous = levels[index], levels[np.maximum(index - 1, 0)]
    true = target + (previous - target) * (np.exp(-(time - edges[index]) / lag) if lag else 0)
    scale = np.where(target > 0, target, levels.max())
    off = np.abs(true - target) / scale
    transient = (off > 0.02) & (np.abs(true - previous) > 0.02 * scale)
    return Case(
        time, true + noise * scale * damped_noise(rng, len(time), correlation), off < 0.003, transient
    )


def ramp(rng, seconds_a_percent, noise=0.002):
    """A level held for 300 s, a rise of 12 %, and another 300 s."""
    time = np.arange(0, 600 + 12 * seconds_a_percent)
    rise = np.clip((time - 300) / seconds_a_percent, 0, 12)
    value = 20 * (1 + rise / 100 + noise * rng.normal(size=len(time)))
    return Case(time, value, (rise == 0) | (rise == 12), (rise > 2) & (rise < 10))


def quantised(rng):
    case = staircase(rng, rate=1, hold=(150, 300), lag=4, noise=0.01, levels=[32.3, 27.2, 36.5, 24.0])
    return case._replace(value=np.round(case.value))


def spiky(rng):
    case = staircase(rng, hold=(40, 80), lag=1)
    at = np.arange(25, len(case.time), 70)
    case.value[at] *= 1 + rng.choice([-1, 1], len(at)) * rng.uniform(0.03, 1, len(at))
    return case


def gappy(rng):
    case = staircase(rng, hold=(60, 90), lag=1)
    case.value[rng.random(len(case.time)) < 0.05] = np.nan
    lost = (case.time % 200 > 100) & (case.time % 200 < 120)
    case.value[lost] = np.nan
    return Case(case.time, case.value, case.steady & ~lost, case.transient | lost)


def surging(rng):
    time = np.arange(0, 400, 0.5)
    swinging = (time > 150) & (time < 250)
    value = 20 * (
        1 + 0.1 * swinging * np.sin(time * rng.uniform(0.5, 2)) + 0.003 * rng.normal(size=len(time))
    )
    return Case(time, value, ~swinging, (time > 152) & (time < 248))


CASES = {
    "steps": staircase,
    "steps, noisy": lambda rng: staircase(rng, lag=1, noise=0.006),
    "steps, 50 Hz": lambda rng: staircase(rng, rate=50, lag=1, noise=0.01),
    "settling": lambda rng: staircase(rng, hold=(60, 90), lag=5),
    "slow settling": lambda rng: staircase(rng, rate=1, hold=(250, 350), lag=30, levels=[30, 22, 28, 20]),
    "ramp, 1 % in 10 s": lambda rng: ramp(rng, 10),
    "ramp, 1 % in 100 s": lambda rng: ramp(rng, 100),
    "noisy ramp, 1 % in 30 s": lambda rng: ramp(rng, 30, noise=0.006),
    "damped noise": lambda rng: staircase(rng, hold=(60, 120), lag=1, noise=0.005, correlation=0.8),
    "heavy noise": lambda rng: staircase(
        rng, rate=1, hold=(200, 300), lag=2, noise=0.015, levels=[30, 25, 33]
    ),
    "quantised": quantised,
    "constant": lambda rng: staircase(rng, noise=0),
    "zero flow": lambda rng: staircase(rng, hold=(60, 90), lag=1, noise=0.002, levels=[0, 30, 0, 12, 0]),
    "spikes": spiky,
    "gaps": gappy,
    "surging": surging,
}


def accepted(stretches, time):
    inside = np.zeros(len(time), bool)
    for stretch in stretches:
        inside |= stretch.steady & (time >= stretch.start) & (time <= stretch.end)
    return inside


def pulse(phase, harmonics=(1.0, 0.4, 0.15)):
    """A waveform with a mean of zero; `phase` is in cycles."""
    return sum(size * np.sin(2 * np.pi * order * phase + order**2) for order, size in enumerate(harmonics, 1))


def speed_programme(rng, rate, means=(2e5, 3e5, 4.2e5)):
    """Hose pump pressure: 22, 48 and 78 rpm for 30 s each, with 5 s ramps between."""
    time = np.arange(0, 100, 1 / rate)
    corners = [0, 30, 35, 65, 70, 100]
    phase = np.cumsum(np.interp(time, corners, np.repeat([22, 48, 78], 2) / 60)) / rate + rng.random()
    mean = np.interp(time, corners, np.repeat(means, 2))
    return time, mean * (1 + 0.7 * pulse(phase) + 0.01 * rng.normal(size=len(time)))


WAVES = {
    "sine": lambda phase: pulse(phase, (1,)),
    "hose pump": pulse,
    "strong second": lambda phase: pulse(phase, (0.4, 1, 0.3)),
    "faint fundamental": lambda phase: pulse(phase, (0.12, 1)),
    "strong third": lambda phase: pulse(phase, (0.3, 0.5, 1)),
    "sawtooth": lambda phase: phase % 1 - 0.5,
}
SMOOTH = {
    "white": lambda rng, count: rng.normal(size=count),
    "damped": lambda rng, count: damped_noise(rng, count, 0.9),
    "wandering": lambda rng, count: rng.normal(size=count).cumsum(),
    "constant": lambda rng, count: np.full(count, 0.1),
    "ramp": lambda rng, count: np.linspace(0, rng.uniform(1, 9), count),
    "settling": lambda rng, count: np.exp(-np.linspace(0, rng.uniform(1, 20), count)),
    "step": lambda rng, count: (np.arange(count) > count * rng.random()) + 0.01 * rng.normal(size=count),
    "quantised drift": lambda rng, count: np.round(np.linspace(0, 9, count) + 0.1 * rng.normal(size=count)),
}


def known_wave(rng, wave, frequency, cycles, rate):
    """A mean of 4, with noise of 1 % of it, uneven time stamps and one reading in a hundred bad."""
    count = round(rate * cycles / frequency)
    time = 1000 + (np.arange(count) + rng.uniform(-0.4, 0.4, count)) / rate
    value = 4 + 3 * wave(frequency * time) + 0.04 * rng.normal(size=count)
    value[rng.random(count) < 0.01] = np.nan
    return time, value
