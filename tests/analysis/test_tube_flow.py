import fluids.friction
import numpy as np
import pytest
from scipy.integrate import quad

from analysis.errors import AnalysisError
from analysis.tube import (
    PseudoBingham,
    Rheology,
    Tube,
    TubePoint,
    check_water,
    colebrook_white,
    nikuradse,
    pressure_gradient,
    turbulent_wall_stress,
)
from analysis.tube.turbulent import roughness_function, slatter, torrance, wilson_thomas
from tests.support.tube_sets import FLUIDS

WATER = Rheology(0, 1e-3, 1)
KAOLIN = FLUIDS["thin kaolin"][1]


@pytest.mark.parametrize("reynolds", [2100, 1e4, 1e7])
@pytest.mark.parametrize("roughness", [0, 1e-4, 0.015])
def test_colebrook_white_is_a_quarter_of_the_fluids_librarys(reynolds, roughness):
    darcy = fluids.friction.Colebrook(reynolds, roughness)
    assert colebrook_white(reynolds, roughness) == pytest.approx(darcy / 4, rel=1e-6)


def test_nikuradse_is_the_fully_rough_limit():
    assert nikuradse(0.01) == pytest.approx(fluids.friction.von_Karman(0.01) / 4, rel=1e-3)


@pytest.mark.parametrize("fluid", [each[1] for each in FLUIDS.values()] + [Rheology(78, 76.7, 0.171)])
def test_laminar_flow_matches_the_integral_of_the_velocity_profile_both_ways(fluid):
    for stress in fluid.yield_stress + np.array([0.05, 2, 300]):

        def moment(tau):
            return tau**2 * ((tau - fluid.yield_stress) / fluid.consistency) ** (1 / fluid.flow_index)

        rate = 4 / stress**3 * quad(moment, fluid.yield_stress, stress, epsabs=0)[0]
        assert fluid.pseudo_shear_rate(stress) == pytest.approx(rate, rel=1e-6, abs=0)
        assert fluid.wall_stress(rate) == pytest.approx(stress, rel=1e-7)


def test_nothing_flows_below_the_yield_stress():
    assert KAOLIN.pseudo_shear_rate([0, 5.0]).tolist() == [0, 0]
    np.testing.assert_equal(KAOLIN.wall_stress([0, np.nan]), [5.505, np.nan])
    assert pressure_gradient(WATER, 1000, 0.0, 0.05) == 0


def test_a_newtonian_fluid_has_the_textbook_reynolds_number_and_gradients():
    assert WATER.apparent_viscosity(123) == pytest.approx(1e-3)
    assert WATER.wall_shear_rate(1, 0.05) == pytest.approx(160)
    assert WATER.reynolds(1000, 2, 0.05) == pytest.approx(1e5)
    assert WATER.transition_velocity(1000, 0.05) == pytest.approx(0.042)
    poiseuille, darcy = 32e-3 * 0.01 / 0.05**2, fluids.friction.Colebrook(1e5, 1e-3) / 0.05 * 1000 * 2**2 / 2
    assert pressure_gradient(WATER, 1000, [0.01, 2], 0.05, 5e-5) == pytest.approx([poiseuille, darcy])


def test_pressure_gradient_never_falls_as_velocity_rises():
    for density, fluid, d85 in FLUIDS.values():
        assert (np.diff(pressure_gradient(fluid, density, np.geomspace(0.01, 24, 200), 0.046, d85)) > 0).all()


def test_published_transition_velocities_of_the_limestone_slurry():
    found = [PseudoBingham(19.44, 0.0383).transition_velocity(1680, bore) for bore in (0.1, 0.15, 0.2, 0.25)]
    assert found == pytest.approx([1.94, 1.86, 1.82, 1.79], abs=0.006)


def test_turbulent_models_against_sums_worked_step_by_step():
    fluid, flow = Rheology(10, 0.3, 0.5), (1000, 40, 0.05, 1e-4)  # V* = 0.2 m/s, ln(R/k) = 5.5215
    assert torrance(fluid, *flow) == pytest.approx(0.2 * (27.607 + 8.5 - 7.5), rel=1e-4)
    # Re_r = 320/47.947 = 6.67, so fully rough; with k = 10 µm it is 320/130, and B = 7.752.
    assert slatter(fluid, *flow) == pytest.approx(0.2 * (13.804 + 8.5 - 3.75), rel=1e-4)
    assert slatter(fluid, 1000, 40, 0.05, 1e-5) == pytest.approx(0.2 * (19.560 + 7.752 - 3.75), rel=1e-4)
    assert roughness_function(1000, 0.2 * 23.562, 40, 0.05, 1e-5) == pytest.approx(7.752, abs=1e-3)
    # γ = 10⁴/s, so Re·√f = 3535.5 and V_N/V* = 17.242; A = 1.5 and ξ = 0.25.
    expected = 17.242 + 5.8 - 1.0137 - 0.7192 + 0.7031
    assert wilson_thomas(fluid, *flow) == pytest.approx(0.2 * expected, rel=1e-4)


@pytest.mark.parametrize("model", [torrance, wilson_thomas, slatter])
def test_turbulent_stress_inverts_each_model(model):
    velocity = model(KAOLIN, 1080, [20, 200], 0.028, 15e-6)
    assert turbulent_wall_stress(KAOLIN, 1080, velocity, 0.028, 15e-6, model) == pytest.approx([20, 200])


def test_models_that_need_a_roughness_give_nothing_without_one():
    assert np.isnan(turbulent_wall_stress(KAOLIN, 1080, [5.0], 0.028, 0, slatter)).all()


@pytest.mark.parametrize("values", [(-1, 1, 1), (0, 0, 1), (0, 1, 0), (np.nan, 1, 1)])
def test_an_impossible_fluid_is_refused(values):
    with pytest.raises(AnalysisError, match="A fluid needs"):
        Rheology(*values)


def water_points(roughness, velocities):
    """At 20 °C."""
    tube = Tube("46", 0.045, 2.0)
    darcy = [
        fluids.friction.friction_factor(998.2 * v * 0.045 / 1.0016e-3, roughness / 0.045) for v in velocities
    ]
    return [
        TubePoint(tube, v, f * 2 / 0.045 * 998.2 * v**2 / 2) for v, f in zip(velocities, darcy, strict=True)
    ]


def test_the_water_check_finds_the_roughness_and_leaves_out_laminar_points():
    check = check_water(water_points(42e-6, [0.02, 1, 2, 4, 8]), 293.15)
    assert check.roughness == pytest.approx(42e-6, rel=0.005)
    assert check.passed and np.isnan(check.deviation[0]) and "point 1" in check.notes[0]


def test_nikuradse_suits_only_fully_rough_flow():
    rough = check_water(water_points(672e-6, [6, 9, 12]), 293.15, fully_rough=True)
    assert rough.roughness == pytest.approx(672e-6, rel=0.02) and not rough.notes
    assert "not fully rough" in check_water(water_points(1e-6, [1, 2, 3]), 293.15, fully_rough=True).notes[0]


def test_a_water_test_with_no_turbulent_point_is_refused():
    with pytest.raises(AnalysisError, match="only in turbulent flow"):
        check_water(water_points(0, [0.01, 0.02]), 293.15)


@pytest.mark.parametrize("fully_rough", [False, True])
def test_a_sand_roughened_tube_is_not_sent_to_colebrook_white(fully_rough):
    """Nikuradse's B against ρV*k/μ, for 136 µm sand in a 27 mm tube."""
    points = []
    for wall_reynolds, b in ((5, 9.04), (8, 9.58), (13, 9.58), (25, 9.24), (50, 8.75)):
        shear_velocity = wall_reynolds * 1.0034e-6 / 136e-6
        velocity = shear_velocity * (2.5 * np.log(13.5 / 0.136) - 3.75 + b)
        points.append(TubePoint(Tube("sand", 0.027, 2), velocity, 8 / 0.027 * 998.2 * shear_velocity**2))
    check = check_water(points, 293.15, fully_rough=fully_rough)
    assert check.roughness < 0.85 * 136e-6 and check.sand_grain == pytest.approx(136e-6, rel=0.03)
    assert "understate" in check.notes[0] and "Use Colebrook" not in check.notes[0]
    assert check_water(water_points(136e-6, [0.5, 1, 2, 4, 8]), 293.15).sand_grain is None
