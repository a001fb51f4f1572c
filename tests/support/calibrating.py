from datetime import UTC, datetime, timedelta

import numpy as np

from calibrations import Calibration, History, Wizard, procedures
from calibrations.record import Point
from tests.support.offline import Offline

NOON = datetime(2024, 4, 19, 12, tzinfo=UTC)


class Bench:
    """Works through a wizard with a sensor whose signal is `response(load)`."""

    def __init__(self, wizard, response, noise, seed=0):
        self.wizard, self.response, self.noise = wizard, response, noise
        self.random, self.now = np.random.default_rng(seed), 0.0

    def apply(self, load):
        times = self.now + np.arange(1, 121) / 2
        self.now = times[-1]
        signal = self.response(load) + self.random.normal(0, self.noise, len(times))
        supply = np.full(len(times), 12.0) if self.wizard.procedure.over_supply else None
        return self.wizard.observe(times, signal, supply)

    def run(self):
        while step := self.wizard.step:
            if step.target is None:
                self.wizard.confirm()
            else:
                load = step.target if step.exact else 0.99 * step.target
                self.apply(load)
                self.wizard.record(None if step.exact else load)
        return self.wizard


def dpt_wizard(offset=1.0, bend=0.0, previous=None, channel="dp"):
    """A finished wizard for 0-6 kPa as 1-5 V. `bend` is the bow at mid-range, as a fraction of it."""
    wizard = Wizard(procedures.dpt((0, 6000)), channel, previous)
    return Bench(wizard, lambda p: offset + p / 1500 + 16 * bend * p / 6000 * (1 - p / 6000), 3e-4).run()


def calibration(when=NOON, offset=1.0, bend=0.0, channel="dp", who="AB", **details):
    return dpt_wizard(offset, bend, channel=channel).finish(who, when, **details)


def line(gain, channel="discharge_pressure", span=1500e3, top=None, **details):
    """A calibration of a 1-5 V channel that reads `gain` times its nominal scale, all but exactly."""
    references = np.linspace(0, top or span, 6)
    points = tuple(
        Point(1 + 4 * each / gain / span, each + (-1) ** n) for n, each in enumerate(references.tolist())
    )
    now = datetime.now()
    usual = {
        "who": "AB",
        "when": now,
        "valid_until": now + timedelta(days=9),
        "signal_unit": "V",
        "unit": "Pa",
    }
    slope = gain * span / 4
    return Calibration(
        channel=channel, procedure="ppt", slope=slope, intercept=-slope, points=points, **usual | details
    )


class Calibrated(Offline):
    """A session that begins with these calibrations in its history."""

    def __init__(self, folder, *calibrations, edit=None):
        for each in calibrations:
            History(folder / "rig-calibrations").add(each)
        super().__init__(folder, edit)

    def step(self):
        self.session.calibrating.before_conversion()
        super().step()
