"""A centrifugal pump's curves on slurry, predicted from its water test and the slurry's rheology."""

from analysis.derating.methods import DEFAULT_METHOD, METHODS, Method
from analysis.derating.scoring import Assessment, Score, assess
from analysis.derating.terms import Constants, Prediction, Pump, PumpPoints, Slurry, SlurryTest

__all__ = [
    "DEFAULT_METHOD", "METHODS", "Assessment", "Constants", "Method", "Prediction", "Pump", "PumpPoints",
    "Score", "Slurry", "SlurryTest", "assess",
]  # fmt: skip
