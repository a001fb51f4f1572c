"""Made-up logs of the balanced beam, with known truth and each fault that spoils a run."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

from analysis.bbtv import Fault, Readings, RunSetup
from analysis.tube import pressure_gradient
from tests.support.tube_sets import FLUIDS, TUBES

STEP = 0.02  # s
REST = 15.0
NEWTON = 1 / 9.81
DPT_RANGE = 210e3
PLAIN = RunSetup(1100.0, 0.02834, 2.0)


@dataclass
class MadeRun:
    setup: RunSetup
    arrays: tuple  # as Readings.of takes them
    velocity: float
    pressure_drop: float
    direction: int
    duration: float

    @property
    def readings(self):
        return Readings.of(*self.arrays)


def lagged(signal, seconds):
    keep = np.exp(-STEP / seconds)
    return signal[0] + lfilter([1 - keep], [1, -keep], signal - signal[0])


def made_run(
    seed, fault=None, *, fluid=None, tube=None, velocity=None, duration=None, direction=None, slowest=0
):
    """One transfer between two rests. Whatever is not given is drawn at random from the rig's range.

    `slowest` is the least rate of imbalance to draw, in kg/s.
    """
    random = np.random.default_rng(seed)
    while True:
        density, rheology, _ = FLUIDS[fluid or random.choice(list(FLUIDS))]
        pipe = tube or TUBES[random.integers(len(TUBES))]
        speed = velocity or np.exp(random.uniform(np.log(0.01), np.log(24)))
        shares = np.linspace(0, 2, 81)
        curve = pipe.length * pressure_gradient(
            rheology, density, speed * shares, pipe.diameter, pipe.roughness
        )
        drop, rate = curve[40], 2 * density * pipe.area * speed
        seconds = duration or min(max(random.uniform(15, 40), 12 / rate), 400 / rate)
        # An operator keeps within the DPT's range, clear of the transition, and to runs of a few minutes.
        usual = 500 < drop < 0.6 * DPT_RANGE and 8 < seconds < 300 and curve[48] < 2.2 * curve[32]
        if velocity or (usual and rate > slowest):
            break
    direction = direction or random.choice([-1, 1])
    per_second = random.uniform(max(2, min(50 / seconds, 10)), 10)
    if fault is Fault.TOO_FEW_READINGS:
        per_second = random.uniform(2, 3)
        seconds = random.uniform(4, 8) / per_second

    time = np.arange(0, seconds + 2 * REST, STEP)
    progress = (time - REST) / seconds
    is_open = (progress > 0) & (progress < 1)
    drive = is_open.astype(float)
    if fault is Fault.ACCELERATION:
        drive *= 1 + random.choice([-1, 1]) * random.uniform(0.25, 0.6) * (progress - 0.5)
    share = np.minimum(
        lagged(drive, random.uniform(0.2, min(1.2, seconds / 14 + 0.2))), lagged(drive, 0.2) * 1.5
    )
    pressure = np.interp(share, shares, curve) * np.minimum(share / 0.05, 1)
    flow = rate * share

    if fault is Fault.DRAWN_AIR:
        air = np.clip((progress - random.uniform(0.55, 0.75)) / 0.1, 0, 1)
        slugs = np.interp(time, time[::20], random.uniform(0, 1, len(time[::20])))
        flow, pressure = flow * (1 - 0.7 * air * slugs), pressure * (1 - 0.6 * air * slugs)
    elif fault is Fault.BLOCKED_TAPPING:
        stuck = random.uniform(0.3, 0.8) * drop
        pressure = [0 * pressure, stuck + 0 * pressure, lagged(pressure, seconds * random.uniform(0.5, 2))][
            seed % 3
        ]
    elif fault is Fault.LEAK:  # the vessel is under pressure before the valve opens and after it shuts
        flow = flow + random.uniform(0.05, 0.3) * rate * (np.abs(progress - 0.5) < 0.5 + 10 / seconds)
    elif fault is Fault.OUT_OF_RANGE:
        pressure = pressure / drop * DPT_RANGE * random.uniform(1.05, 2)
    imbalance = direction * (200 - np.cumsum(flow) * STEP)
    if fault is Fault.SWINGING:
        age = np.maximum(time - REST, 0)
        swing = np.sin(2 * np.pi * random.uniform(0.3, 0.9) * age) * np.exp(-age / (2 * seconds))
        imbalance += random.uniform(0.6, 4) * swing

    stamps = np.arange(0, time[-1] - 1, 1 / per_second)
    mass_time = stamps + random.uniform(0, 0.02, len(stamps))
    pressure_time = mass_time + 0.4 / per_second
    weighed = np.interp(mass_time, time, imbalance) + random.normal(0, 0.04, len(stamps))
    read = np.interp(pressure_time, time, lagged(pressure, 0.3))
    read = read * random.normal(1, 0.003, len(stamps)) + random.normal(0, 5, len(stamps))
    sign = direction if seed % 2 else 1  # a bidirectional DPT, or lines crossed over by hand
    arrays = (mass_time, np.round(weighed / NEWTON) * NEWTON, pressure_time, sign * read, read > DPT_RANGE)
    return MadeRun(RunSetup(density, pipe.diameter, pipe.length), arrays, speed, drop, direction, seconds)


def joined(runs):
    """The arrays of several runs, one after another."""
    parts, clock, mass = [], 0.0, 0.0
    for run in runs:
        mass_time, imbalance, pressure_time, *pressure = run.arrays
        imbalance = imbalance - imbalance[:10].mean() + mass
        parts.append((mass_time + clock, imbalance, pressure_time + clock, *pressure))
        clock, mass = clock + pressure_time[-1] + 0.2, imbalance[-10:].mean()
    return tuple(map(np.concatenate, zip(*parts, strict=True)))


def plain_log(velocities, *, per_second=5, run=30, rest=20, ramp=3, mass_noise=0.05, pressure_noise=0.003):
    """Trapezoid transfers of PLAIN, at 8 kPa for each m/s. A positive velocity is from left to right."""
    corners = [(0, 0)]
    for velocity in velocities:
        begin = corners[-1][0] + rest
        corners += [(begin, 0), (begin + ramp, velocity), (begin + ramp + run, velocity)]
        corners.append((begin + 2 * ramp + run, 0))
    fine = np.arange(0, corners[-1][0] + rest, STEP)
    speed, time = np.interp(fine, *np.transpose(corners)), np.arange(0, fine[-1], 1 / per_second)
    left_vessel = -np.cumsum(speed) * STEP * PLAIN.density * np.pi / 4 * PLAIN.diameter**2
    random = np.random.default_rng(len(time))
    imbalance = np.interp(time, fine, 2 * left_vessel) + mass_noise * random.standard_normal(len(time))
    pressure = 8e3 * np.interp(time, fine, speed)
    return time, imbalance, pressure + pressure_noise * 8e3 * random.standard_normal(len(time))
