from datetime import UTC, datetime

import numpy as np

from calibrations import Wizard, procedures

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
