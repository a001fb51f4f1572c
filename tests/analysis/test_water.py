import numpy as np
import pytest
from chemicals.iapws import iapws92_rhol_sat
from chemicals.vapor_pressure import Psat_IAPWS
from chemicals.viscosity import mu_IAPWS

from analysis import water


# From the steam tables.
@pytest.mark.parametrize(
    ("celsius", "density", "viscosity", "vapour_pressure"),
    [(20, 998.2, 1.002e-3, 2339), (50, 988.0, 0.547e-3, 12352)],
)
def test_properties(celsius, density, viscosity, vapour_pressure):
    kelvin = celsius + 273.15
    assert water.density(kelvin) == pytest.approx(density, abs=0.1)
    assert water.viscosity(kelvin) == pytest.approx(viscosity, rel=0.002)
    assert water.vapour_pressure(kelvin) == pytest.approx(vapour_pressure, rel=0.001)


def test_a_temperature_that_is_not_liquid_water_gives_no_number():
    assert np.isnan(water.viscosity(np.array([25.0, 400.0]))).all()


def test_the_whole_range_agrees_with_another_implementation_of_iapws():
    for kelvin in np.linspace(273.15, 373.15, 21):
        density = iapws92_rhol_sat(kelvin)
        assert water.density(kelvin) == pytest.approx(density, rel=1e-12)
        assert water.viscosity(kelvin) == pytest.approx(mu_IAPWS(kelvin, density), rel=1e-12)
        assert water.vapour_pressure(kelvin) == pytest.approx(Psat_IAPWS(kelvin), rel=1e-12)
