import pytest

from calibrations import bench, references
from calibrations.bench import Flask
from calibrations.errors import CalibrationError


def flask(relative_density):
    """100 mL of sample in a 250 mL flask of 80 g, with water at 1 g/mL."""
    sample = 0.1 * relative_density
    return Flask(0.08, 0.08 + sample, 0.08 + sample + 0.15, 0.33)


def test_density_by_flask_and_the_one_percent_rule():
    result = bench.flask_density([flask(1.177), flask(1.178), flask(1.179)], 1000)
    assert result.accepted
    assert (result.density, result.uncertainty) == pytest.approx((1178, 4.303 / 3**0.5), rel=1e-4)
    apart = bench.flask_density([flask(1.170), flask(1.178), flask(1.183)])
    assert not apart.accepted and "1.10%" in apart.message


def test_the_slurry_pumping_manuals_concentrations():
    found = bench.concentration_from_mass(0.46, 3.1)
    assert (round(found.by_volume, 3), round(found.relative_density, 2)) == (0.216, 1.45)
    assert bench.concentration(1.453, 3.1).by_mass == pytest.approx(0.46, abs=1e-3)


def test_bore_by_weighing():
    """A 20 mm bore holds 314.16 mL a metre."""
    bore = bench.bore_by_weighing(1.5708, 5, 1000, mass_uncertainty=0.015708)
    assert bore == pytest.approx((0.02, 0.0001), rel=1e-5)


def test_references():
    """A millimetre of mercury at 20 °C is 132.84 Pa, and of water 9.789 Pa."""
    assert references.manometer_pressure(0.001, gravity=9.80665) == pytest.approx(132.84 - 9.789, rel=1e-4)
    assert references.imbalance(left=[20, 20], right=[50]) == -10
    assert references.weighed_flow(600, 20, 1500) == pytest.approx(0.02)


@pytest.mark.parametrize(
    ("sum_", "cause"),
    [
        (lambda: bench.flask_density([flask(1.2)] * 2), "Too few samples"),
        (lambda: Flask(0.2, 0.08, 0.35, 0.33).relative_density, "order of the weighings"),
        (lambda: Flask(0.08, 0.2, 0.5, 0.33).relative_density, "More water"),
        (lambda: bench.concentration(1450, 3.1), "between"),
        (lambda: bench.concentration_from_mass(46, 3.1), "between 0 and 100"),
        (lambda: bench.bore_by_weighing(1, 0), "length must be above zero"),
        (lambda: references.manometer_pressure(250), "mm"),
        (lambda: references.imbalance(right=[-50]), "without a sign"),
        (lambda: references.weighed_flow(600, float("nan"), 1000), "time must be"),
    ],
)
def test_impossible_weighings_are_refused(sum_, cause):
    with pytest.raises(CalibrationError, match=cause):
        sum_()
