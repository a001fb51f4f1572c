"""Every form that was tried against the published methods: python benchmarks/derating_forms.py

All are fitted alike here, head and efficiency together, so the figures differ a little from the product's.
The last line repeats the choice among them without the slurry to be predicted, which is the fair score.
"""

from functools import cache

import numpy as np
from scipy.optimize import least_squares

from analysis import pump as formulas
from analysis.derating import two_stress, viscosities
from desk.derating.study import read_study
from desk.derating.study_file import EXAMPLE

AIMS = np.array([0.05, 0.10])  # head and efficiency; errors are weighed against these
STUDY = read_study(EXAMPLE)
PUMP, CUBE = STUDY.pump, STUDY.pump.impeller_diameter**3


class Case:
    def __init__(self, test):
        used, self.slurry = PUMP.comparable(test.points), test.slurry
        self.speed, self.flow = test.points.speed[used], test.points.flow[used]
        self.measured = np.array([test.points.head[used], test.points.efficiency[used]])
        self.duty = (PUMP, self.slurry, self.speed, self.flow)
        self.head, self.power = two_stress.on_water(PUMP, self.slurry, self.speed, self.flow / self.speed)
        self.rim, self.bulk = two_stress.stresses(PUMP, self.slurry, self.speed).T
        self.stress, self.share = self.slurry.rheology.stress, self.flow / self.speed / PUMP.best.flow

    def pullum(self, w):
        return viscosities.derated(*self.duty, viscosities.pullum(*self.duty, w))

    def sheared(self, by_speed, by_flow):
        rate = by_speed * self.speed + by_flow * self.flow / CUBE
        return viscosities.derated(*self.duty, self.slurry.rheology.apparent_viscosity(rate))

    def less(self, stress):
        return self.head - stress / (self.slurry.density * formulas.GRAVITY)

    def dragged(self, head, stress):
        power = self.power + formulas.shaft_power(self.speed, stress * CUBE)
        return head, formulas.hydraulic_power(self.flow, head, self.slurry.density) / power


FORMS = {  # a first guess, and (head, efficiency) from a case and the constants
    "Pullum, a second w": ([0.025, 0.025], lambda c, p: (c.pullum(p[0]).head, c.pullum(p[1]).efficiency)),
    "Shear rate from speed and flow": (
        [50, 1000, 50, 1000],
        lambda c, p: (c.sheared(*p[:2]).head, c.sheared(*p[2:]).efficiency),
    ),
    "Rim stress": ([5, 5, 1], lambda c, p: c.dragged(c.less(c.rim * (p[0] + p[1] * c.share)), p[2] * c.rim)),
    "Stresses at fitted shear rates": (
        [50, 1000, 1, 300],
        lambda c, p: c.dragged(
            c.less(p[0] * c.stress(p[1] * c.flow / CUBE)), p[2] * c.stress(p[3] * c.speed)
        ),
    ),
    "Pullum's head, rim torque": ([0.025, 1], lambda c, p: c.dragged(c.pullum(p[0]).head, p[1] * c.rim)),
    "Two-stress": (
        [10, 10, 0.5, 0.5],
        lambda c, p: c.dragged(c.less(p[0] * c.rim + p[1] * c.bulk), p[2] * c.rim + p[3] * c.bulk),
    ),
    "Rim head, Pullum's efficiency": (
        [10, 0.025],
        lambda c, p: (c.less(p[0] * c.rim), c.pullum(p[1]).efficiency),
    ),
}
CASES = frozenset(map(Case, STUDY.tests))


def errors(form, constants, cases):
    with np.errstate(all="ignore"):
        found = [np.array(FORMS[form][1](case, constants)) / case.measured - 1 for case in cases]
    return np.nan_to_num(np.hstack(found), nan=1.0)


@cache
def fitted(form, cases):
    def weighed(logs):
        return (errors(form, np.exp(logs), cases).T / AIMS).ravel()

    return np.exp(least_squares(weighed, np.log(FORMS[form][0]), ftol=1e-5).x)


def left_out(form_for, cases):
    """The two 90 % bands. `form_for` chooses a form, given the slurries that it may see."""
    forms = {case: form_for(cases - {case}) for case in cases}
    found = [errors(form, fitted(form, cases - {case}), [case]) for case, form in forms.items()]
    return np.quantile(np.abs(np.hstack(found)), 0.9, axis=1, method="inverted_cdf")


def bands(form, cases):
    return left_out(lambda _: form, cases)


def best(cases):
    return min(FORMS, key=lambda form: sum(bands(form, cases) / AIMS))


if __name__ == "__main__":
    for form, (guess, _) in FORMS.items():
        print(
            "{:32} {} constants  head ±{:.1%}  efficiency ±{:.1%}".format(
                form, len(guess), *bands(form, CASES)
            )
        )
    print("Chosen without each slurry:", "; ".join(sorted(best(CASES - {case}) for case in CASES)))
    print(
        "Form and constants both found without it: head ±{:.1%}  efficiency ±{:.1%}".format(
            *left_out(best, CASES)
        )
    )
