"""Liquid water at atmospheric pressure, from the IAPWS formulations. Temperatures are in K; outside
0 to 100 °C every property is NaN."""

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval, polyval2d

from analysis.arrays import Floats

_CRITICAL_TEMPERATURE, _CRITICAL_DENSITY = 647.096, 322.0


def _density(temperature: Floats) -> Floats:
    """IAPWS SR1-86, equation 2: the saturated liquid, within 0.005 % of that at one atmosphere."""
    root = np.cbrt(1 - temperature / _CRITICAL_TEMPERATURE)
    terms = {1: 1.99274064, 2: 1.09965342, 5: -0.510839303, 16: -1.75493479, 43: -45.5170352, 110: -674694.45}
    return _CRITICAL_DENSITY * (1 + np.sum([factor * root**power for power, factor in terms.items()], axis=0))


def _viscosity(temperature: Floats) -> Floats:
    """IAPWS R12-08, equations 10 to 12. The enhancement near the critical point is 1 here."""
    warm, dense = temperature / _CRITICAL_TEMPERATURE, _density(temperature) / _CRITICAL_DENSITY
    dilute = 100 * np.sqrt(warm) / polyval(1 / warm, (1.67752, 2.20462, 0.6366564, -0.241605))
    factors = (
        (0.520094, 0.222531, -0.281378, 0.161913, -0.0325372, 0, 0),
        (0.0850895, 0.999115, -0.906851, 0.257399, 0, 0, 0),
        (-1.08374, 1.88797, -0.772479, 0, 0, 0, 0),
        (-0.289555, 1.26613, -0.489837, 0, 0.0698452, 0, -0.00435673),
        (0, 0, -0.257040, 0, 0, 0.00872102, 0),
        (0, 0.120573, 0, 0, 0, 0, -0.000593264),
    )
    return 1e-6 * dilute * np.exp(dense * polyval2d(1 / warm - 1, dense - 1, np.array(factors)))


def _vapour_pressure(temperature: Floats) -> Floats:
    """IAPWS-IF97, equation 30."""
    theta = temperature - 0.23855557567849 / (temperature - 650.17534844798)
    a = polyval(theta, (-724213.16703206, 1167.0521452767, 1))
    b = polyval(theta, (-3232555.0322333, 12020.824702470, -17.073846940092))
    c = polyval(theta, (405113.40542057, -4823.2657361591, 14.915108613530))
    return 1e6 * (2 * c / (np.sqrt(b**2 - 4 * a * c) - b)) ** 4


# Looking up is many times quicker than the formulas, for a stream of samples.
_TEMPERATURES = np.linspace(273.15, 373.15, 401)
_DENSITIES, _VISCOSITIES, _VAPOUR_PRESSURES = (
    each(_TEMPERATURES) for each in (_density, _viscosity, _vapour_pressure)
)


def _look_up(table: Floats, temperature: Any) -> Any:
    return np.interp(temperature, _TEMPERATURES, table, left=np.nan, right=np.nan)


def density(temperature: Any) -> Any:
    return _look_up(_DENSITIES, temperature)


def viscosity(temperature: Any) -> Any:
    return _look_up(_VISCOSITIES, temperature)


def vapour_pressure(temperature: Any) -> Any:
    return _look_up(_VAPOUR_PRESSURES, temperature)
