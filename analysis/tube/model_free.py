"""Views of laminar points that need no rheological model."""

import numpy as np

from analysis.arrays import Floats
from analysis.tube.fitting import distinct_rates
from analysis.tube.rheology import PseudoBingham


def true_shear_rate(rate: Floats, stress: Floats) -> Floats:
    """Rabinowitsch-Mooney, with n' from a spline of ln τ₀ in ln(8V/D); NaN where that is flat."""
    from scipy.interpolate import CubicSpline

    flows = distinct_rates(rate)
    if flows < 3:
        return np.full(len(rate), np.nan)
    # A natural spline is straight at its ends, where a polynomial's slope would swing with the noise.
    log_rate, knots = np.log(rate), min(flows // 3 + 1, 7)
    basis = CubicSpline(np.linspace(log_rate.min(), log_rate.max(), knots), np.eye(knots), bc_type="natural")
    slope = basis(log_rate, 1) @ np.linalg.lstsq(basis(log_rate), np.log(stress))[0]
    slope = np.where(slope > 0.01, slope, np.nan)
    return rate * (3 * slope + 1) / (4 * slope)


def pseudo_bingham(rate: Floats, stress: Floats) -> PseudoBingham | None:
    if distinct_rates(rate) < 3:
        return None
    slope, intercept = np.polyfit(rate, stress, 1)
    if intercept < 0:
        slope, intercept = rate @ stress / (rate @ rate), 0.0
    return PseudoBingham(float(intercept), float(slope)) if slope > 0 else None
