"""A test set on the balanced beam: laminar runs in the four smooth tubes, and some turbulent ones."""

from analysis.tube import Rheology
from cli.operators.script import InterruptedTestError, Operator
from simulators.physics.liquids import BBTV_FLUIDS, ROOM
from simulators.physics.pipe import friction
from simulators.physics.viscometer import DIRECTIONS, TAPPINGS, TUBES

HOLD = 6.0  # s with the air on and the valve shut, in which a leak would show
LEAST_DROP, MOST_DROP = 25.0, 170e3  # Pa; what the two DPTs can read
MOST_MOVED = 0.08  # m³; the fuller vessel always has this to spare
# Velocities, as shares of each tube's transition velocity.
SLURRY_RUNS = {
    "46": (0.1, 0.45),
    "28": (0.15, 0.4, 0.8, 1.8, 2.8),
    "13": (0.35, 0.55, 0.8, 2.0, 3.5),
    "5": (0.8,),
}
WATER_RUNS = {"28": (20, 35, 55, 80), "28-coarse": (20, 35, 55, 80), "13": (12, 25, 40, 55)}


def operate(operator: Operator) -> None:
    fluid = BBTV_FLUIDS[operator.test.logbook.details.fluid]
    rheology = Rheology(fluid.yield_stress, fluid.consistency, fluid.flow_index)
    await_readings(operator)
    for tube, shares in (WATER_RUNS if fluid.name == "water" else SLURRY_RUNS).items():
        choose_tube(operator, tube)
        for share in shares:
            velocity = share * rheology.transition_velocity(fluid.density, TUBES[tube].bore)
            flow = velocity * TUBES[tube].area
            if LEAST_DROP < TAPPINGS * friction(fluid, TUBES[tube], ROOM).gradient(velocity) < MOST_DROP:
                transfer(operator, velocity, min(max(10.0, 0.0025 / flow), 20.0, MOST_MOVED / flow))
    operator.wait(HOLD)


def await_readings(operator: Operator) -> None:
    """The 34970A's clock takes its first few readings to be matched to the computer's."""
    if not operator.until(lambda: operator.test.read("imbalance").good, 10 * operator.clock.patience(3.0)):
        raise InterruptedTestError("the load cell gives no readings")
    operator.wait(HOLD)


def choose_tube(operator: Operator, tube: str) -> None:
    truth = operator.bench.truth()
    operator.bench.set("tube", tube)
    operator.choose(
        setup={"tube": tube, "charge": round(truth["left_contents"] + truth["right_contents"], 4)}
    )


def transfer(operator: Operator, velocity: float, seconds: float) -> dict[str, float]:
    put_air_on(operator, velocity)
    operator.bench.set("valve", "open")
    operator.wait(seconds)
    return shut(operator)


def put_air_on(operator: Operator, velocity: float, hold: float = HOLD) -> None:
    """On the fuller vessel."""
    truth = operator.bench.truth()
    operator.bench.set("direction", DIRECTIONS[truth["left_contents"] <= truth["right_contents"]])
    operator.bench.aim("velocity", velocity)
    operator.wait(hold)


def shut(operator: Operator) -> dict[str, float]:
    """Gives the truth just before the valve shuts."""
    truth = operator.bench.truth()
    operator.bench.set("valve", "shut")
    operator.bench.set("air_pressure", 0.0)
    operator.wait(4.0)
    return truth
