"""Liquid water at atmospheric pressure, from the IAPWS formulations. Temperatures are in K; outside
0 to 100 °C every property is NaN."""

from functools import cache
from typing import Any

import numpy as np

from analysis.arrays import Floats

_TEMPERATURES = np.linspace(273.15, 373.15, 401)


@cache
def _tables() -> dict[str, Floats]:
    from chemicals.iapws import iapws92_rhol_sat
    from chemicals.vapor_pressure import Psat_IAPWS
    from chemicals.viscosity import mu_IAPWS

    # The saturated liquid's density is within 0.005 % of that at one atmosphere.
    densities = [iapws92_rhol_sat(t) for t in _TEMPERATURES]
    return {
        "density": np.array(densities),
        "viscosity": np.array([mu_IAPWS(t, rho) for t, rho in zip(_TEMPERATURES, densities, strict=True)]),
        "vapour_pressure": np.array([Psat_IAPWS(t) for t in _TEMPERATURES]),
    }


def _look_up(name: str, temperature: Any) -> Any:
    return np.interp(temperature, _TEMPERATURES, _tables()[name], left=np.nan, right=np.nan)


def density(temperature: Any) -> Any:
    return _look_up("density", temperature)


def viscosity(temperature: Any) -> Any:
    return _look_up("viscosity", temperature)


def vapour_pressure(temperature: Any) -> Any:
    return _look_up("vapour_pressure", temperature)
