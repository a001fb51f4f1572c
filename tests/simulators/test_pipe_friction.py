import math

import pytest
from fluids.friction import Colebrook
from scipy.integrate import quad

from simulators.physics.liquids import BBTV_FLUIDS, PUMP_FLUIDS, WATER, vapour_pressure
from simulators.physics.pipe import Friction, Pipe, accelerate
from simulators.physics.refit import read_rows
from simulators.physics.viscometer import TUBES
from tests.support.plants import EXAMPLES

EVERY_FLUID = BBTV_FLUIDS | PUMP_FLUIDS


@pytest.mark.parametrize("tube", ["5", "28", "46-coarse"])
@pytest.mark.parametrize("velocity", [1.0, 6.0, 24.0])
def test_turbulent_water_follows_colebrook(tube, velocity):
    pipe = TUBES[tube]
    darcy = Colebrook(998 * velocity * pipe.bore / 1.002e-3, pipe.roughness / pipe.bore)
    expected = darcy / pipe.bore * 998 * velocity**2 / 2
    assert Friction(WATER, pipe).gradient(velocity) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("name", EVERY_FLUID)
@pytest.mark.parametrize("velocity", [0.01, 0.1])
def test_laminar_flow_is_the_integral_of_the_flow_curve(name, velocity):
    fluid, pipe = EVERY_FLUID[name], TUBES["13"]
    wall = Friction(fluid, pipe)
    stress = wall.gradient(velocity) * pipe.bore / 4

    def integrand(tau):
        return tau**2 * ((tau - fluid.yield_stress) / fluid.consistency) ** (1 / fluid.flow_index)

    assert wall.is_laminar(velocity)
    expected = pipe.bore / 2 / stress**3 * quad(integrand, fluid.yield_stress, stress)[0]
    assert velocity == pytest.approx(expected, rel=5e-4)


@pytest.mark.parametrize("name", EVERY_FLUID)
def test_friction_rises_with_velocity_in_every_tube(name):
    for pipe in TUBES.values():
        wall = Friction(EVERY_FLUID[name], pipe)
        gradients = [wall.gradient(0.001 * 1.1**power) for power in range(110)]
        assert gradients == sorted(set(gradients))


def test_warm_water_matches_the_measured_pipe():
    wall = Friction(WATER.at(299.0), Pipe(0.0812, 8e-6))
    for row in read_rows(EXAMPLES / "water-pipe-81mm.csv"):
        drop = wall.gradient(float(row["velocity [m/s]"])) * float(row["length [m]"])
        assert drop == pytest.approx(float(row["pressure_drop [Pa]"]), rel=0.06)


def test_water_properties_match_the_steam_tables():
    assert vapour_pressure(293.15) == pytest.approx(2339, rel=2e-3)
    assert vapour_pressure(323.15) == pytest.approx(12352, rel=2e-3)
    assert WATER.at(323.15).consistency == pytest.approx(0.547e-3, rel=0.01)


def test_a_column_accelerates_along_the_known_tanh():
    flow = 0.0
    for _ in range(1000):
        flow = accelerate(flow, push=4.0, linear=0.0, square=1.0, inertia=2.0, elapsed=0.001)
    assert flow == pytest.approx(2 * math.tanh(1.0), rel=1e-3)
