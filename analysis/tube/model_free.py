"""Views of laminar points that need no rheological model."""

import numpy as np

from analysis.arrays import Floats
from analysis.tube.fitting import distinct_rates
from analysis.tube.rheology import PseudoBingham


def true_shear_rate(rate: Floats, stress: Floats) -> Floats:
    """Rabinowitsch-Mooney, with n' from a polynomial of ln τ₀ in ln(8V/D); NaN where that is flat."""
    flows = distinct_rates(rate)
    if flows < 3:
        return np.full(len(rate), np.nan)
    curve = np.polynomial.Polynomial.fit(np.log(rate), np.log(stress), min(flows // 3, 5))
    slope = curve.deriv()(np.log(rate))
    slope = np.where(slope > 0.01, slope, np.nan)
    return rate * (3 * slope + 1) / (4 * slope)


def pseudo_bingham(rate: Floats, stress: Floats) -> PseudoBingham | None:
    if distinct_rates(rate) < 3:
        return None
    slope, intercept = np.polyfit(rate, stress, 1)
    if intercept < 0:
        slope, intercept = rate @ stress / (rate @ rate), 0.0
    return PseudoBingham(float(intercept), float(slope)) if slope > 0 else None
