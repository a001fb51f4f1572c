"""Simulated rigs in the test's own process, stepped with no waiting."""

from pathlib import Path

from simulators.options import Options
from simulators.rigs import build

EXAMPLES = Path(__file__).parents[2] / "examples"


def settled(rig, seconds=10.0, **controls):
    """The truth after setting `controls` and waiting."""
    for name, value in controls.items():
        rig.set(name, value)
    rig.advance(seconds, step=0.05)
    return rig.truth()


def hand_rig(name, rpm, fluid=None, sensor_errors=0.0, **controls):
    """A pump rig with a hand-set drive, already turning steadily."""
    rig = build(Options(name, fluid=fluid, drive="hand", sensor_errors=sensor_errors))
    settled(rig, hand_speed=rpm / 60, **controls)
    return rig


def readings(rig, channel, count=200, interval=0.05):
    """What a 34970A channel sees as time goes on."""
    values = []
    for _ in range(count):
        rig.advance(interval, step=interval)
        values.append(rig.dau.inputs[channel](rig.plant.now))
    return values
