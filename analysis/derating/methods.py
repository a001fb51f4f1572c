"""The methods of prediction, and the fitting of their constants."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.arrays import Floats
from analysis.derating import two_stress, viscosities
from analysis.derating.terms import Constants, Prediction, Pump, Slurry, SlurryTest

DEFAULT_METHOD = "pullum"  # the best of those published
TRIALS = 301
DEFAULTS = {"low_flow": 0.0}


class Method(ABC):
    """Each test is boiled down once, by `evidence`, so that a fit with one left out costs next to nothing."""

    title: str
    caveats: tuple[str, ...] = ()

    @property
    @abstractmethod
    def constants(self) -> tuple[str, ...]: ...

    @abstractmethod
    def evidence(self, pump: Pump, test: SlurryTest) -> Floats: ...

    @abstractmethod
    def fit(self, pump: Pump, evidence: Sequence[Floats]) -> Constants: ...

    @abstractmethod
    def _predict(
        self, pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, constants: Constants
    ) -> Prediction: ...

    def doubts(self, pump: Pump, fitted: Constants) -> list[str]:
        return []

    def to_fit(self, given: Constants) -> list[str]:
        return [name for name in self.constants if name not in DEFAULTS | given]

    def curve(
        self, pump: Pump, slurry: Slurry, speed: float, flows: Floats, constants: Constants
    ) -> Prediction:
        return self.predict(pump, slurry, np.full(len(flows), speed), flows, constants)

    def predict(
        self, pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, constants: Constants
    ) -> Prediction:
        with np.errstate(all="ignore"):
            found = self._predict(pump, slurry, speed, flow, DEFAULTS | constants)
        possible = (found.head > 0) & (found.efficiency >= 0)
        head, efficiency = (np.where(possible, each, np.nan) for each in (found.head, found.efficiency))
        unread = ~(speed > 0) | np.isnan(flow)
        marks = {reason: where & ~unread for reason, where in found.marks.items()}
        marks["no speed or no flow reading"] = unread
        marks["the method gives no head here"] = ~possible & ~np.any(list(marks.values()), axis=0)
        return Prediction(head, efficiency, {reason: where for reason, where in marks.items() if where.any()})


class Viscosity(NamedTuple):
    choice: viscosities.Choice
    constant: str
    fitted_to: str = ""  # "head" or "efficiency"
    trials: Callable[[Pump], Floats] = lambda pump: np.empty(0)


def _widths(pump: Pump) -> Floats:
    return pump.impeller_diameter * np.geomspace(0.005, 1, TRIALS)


_WALKER_GOULAS = Viscosity(viscosities.walker_goulas, "low_flow")
_SERY = Viscosity(viscosities.sery, "k_s", "head", lambda pump: np.geomspace(1, 1e4, TRIALS))
_PULLUM = Viscosity(viscosities.pullum, "w", "head", _widths)
_PULLUM_EFFICIENCY = Viscosity(viscosities.pullum, "efficiency_w", "efficiency", _widths)


@dataclass(frozen=True)
class ByViscosity(Method):
    """The Hydraulic Institute's correction, with a choice of viscosity for head and one for efficiency."""

    title: str
    head: Viscosity
    efficiency: Viscosity

    @property
    def constants(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((self.head.constant, self.efficiency.constant)))

    @property
    def _fitted(self) -> list[Viscosity]:
        return [each for each in dict.fromkeys((self.head, self.efficiency)) if each.fitted_to]

    def evidence(self, pump: Pump, test: SlurryTest) -> Floats:
        """For each fitted constant and each trial value, the sum of squared relative errors."""
        used, costs = pump.comparable(test.points), []
        duty = (pump, test.slurry, test.points.speed[used], test.points.flow[used])
        for each in self._fitted:
            with np.errstate(all="ignore"):
                found = viscosities.derated(*duty, each.choice(*duty, each.trials(pump)[:, None]))
            error = getattr(found, each.fitted_to) / getattr(test.points, each.fitted_to)[used] - 1
            costs.append(np.sum(np.nan_to_num(error, nan=1.0) ** 2, axis=1))
        return np.array(costs)

    def fit(self, pump: Pump, evidence: Sequence[Floats]) -> Constants:
        costs = zip(self._fitted, np.sum(evidence, axis=0), strict=True)
        return {each.constant: _lowest(each.trials(pump), cost) for each, cost in costs}

    def doubts(self, pump: Pump, fitted: Constants) -> list[str]:
        return [
            f"These slurries do not settle {each.constant}: its fit ran to the end of the values tried."
            for each in self._fitted
            if fitted.get(each.constant) in each.trials(pump)[[0, -1]].tolist()
        ]

    def _predict(
        self, pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, constants: Constants
    ) -> Prediction:
        duty = (pump, slurry, speed, flow)
        head, efficiency = (
            viscosities.derated(*duty, each.choice(*duty, constants[each.constant]))
            for each in (self.head, self.efficiency)
        )
        marks = {reason: where | efficiency.marks[reason] for reason, where in head.marks.items()}
        return Prediction(head.head, efficiency.efficiency, marks)


def _lowest(trials: Floats, cost: Floats) -> float:
    """The foot of a parabola through the best trial and its neighbours."""
    at = int(np.argmin(cost))
    if at in (0, len(trials) - 1):
        return float(trials[at])
    before, here, after = cost[at - 1 : at + 2]
    return float(
        trials[at] * (trials[1] / trials[0]) ** ((before - after) / (2 * (before - 2 * here + after)))
    )


class TwoStress(Method):
    title = "Two-stress"
    caveats = (
        "The two-stress model is not a published method. Its form was chosen on one pump and five slurries.",
        "Its four constants need several slurries, some with a yield stress and some without.",
    )
    constants = (*two_stress.HEAD, *two_stress.TORQUE)

    def evidence(self, pump: Pump, test: SlurryTest) -> Floats:
        return two_stress.equations(pump, test)

    def fit(self, pump: Pump, evidence: Sequence[Floats]) -> Constants:
        return two_stress.fit(np.concatenate(evidence))

    def _predict(
        self, pump: Pump, slurry: Slurry, speed: Floats, flow: Floats, constants: Constants
    ) -> Prediction:
        return two_stress.predict(pump, slurry, speed, flow, constants)


METHODS: dict[str, Method] = {
    "walker-goulas": ByViscosity("Walker and Goulas", _WALKER_GOULAS, _WALKER_GOULAS),
    "sery": ByViscosity("Sery", _SERY, _SERY),
    "pullum": ByViscosity("Pullum", _PULLUM, _PULLUM),
    "combined": ByViscosity("Combined", _PULLUM, _WALKER_GOULAS),
    "pullum-two-w": ByViscosity("Pullum, two w", _PULLUM, _PULLUM_EFFICIENCY),
    "two-stress": TwoStress(),
}
