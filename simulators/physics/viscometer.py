"""The balanced beam tube viscometer: two vessels, and air that pushes fluid through one tube."""

import math
import random
from functools import lru_cache
from typing import ClassVar

from simulators.physics.liquids import GRAVITY, ROOM, Fluid
from simulators.physics.pipe import Friction, Pipe, accelerate, friction
from simulators.wire import Part

TUBES = {
    "5": Pipe(5.78e-3, 1.07e-6),
    "13": Pipe(13.12e-3, 0.87e-6),
    "28": Pipe(28.34e-3, 5.9e-6),
    "46": Pipe(46.04e-3, 1.33e-6),
    "28-fine": Pipe(27.03e-3, 136e-6),
    "28-coarse": Pipe(27.18e-3, 291e-6),
    "46-fine": Pipe(44.73e-3, 42e-6),
    "46-coarse": Pipe(45.44e-3, 672e-6),
}
DIRECTIONS = ("left-to-right", "right-to-left")
LENGTH, TAPPINGS = 5.0, 2.0
END_LOSSES = 1.5  # velocity heads, at entry and exit
VESSEL_VOLUME, VESSEL_AREA = 0.224, 0.2
VORTEX_VOLUME = 0.008  # with less than this in the vessel, air is drawn in
MOST_AIR_PRESSURE = 24e5
REGULATOR_TIME = 0.4
BLOCKED_TAPPING_TIME = 40.0


def steady_pressure(wall: Friction, velocity: float) -> float:
    return LENGTH * wall.gradient(velocity) + END_LOSSES * wall.fluid.density * velocity**2 / 2


@lru_cache(maxsize=8)
def steady_velocity(wall: Friction, pressure: float) -> float:
    low, high = 0.0, 100.0
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if steady_pressure(wall, middle) < pressure else (low, middle)
    return low


class Viscometer(Part):
    FAULTS: ClassVar[dict[str, str]] = {
        "swinging": "a vessel swings: a sine of 2 kg on the imbalance",
        "drawn_air": "gulps of air enter the tube, more as the run goes on",
        "blocked_tapping": "the pressure drop creeps towards its true value over minutes",
        "leak": "an idle tube lets fluid through whenever the air is on, valve open or shut",
        "end_effect": "the pressure drop reads 6 % high one way and 6 % low the other",
    }

    def __init__(self, fluid: Fluid, seed: int = 0) -> None:
        super().__init__()
        self.fluid = fluid
        self.tube = "13"
        self.direction = DIRECTIONS[0]
        self.valve = "shut"
        self.regulator = "on"
        self.air_pressure = 0.0
        self.left_contents, self.right_contents = 0.19, 0.02
        self.left_weight = self.right_weight = 0.0
        self.velocity = 0.0
        self.pressure_drop = 0.0
        self.tapped = 0.0  # the difference in the DPT's lines, left minus right
        self.air_share = 0.0
        self._flowing_for = 0.0
        self._gulp = 0.0
        self._path = (self.tube, self.direction)
        self._random = random.Random(seed)

    @property
    def wall(self) -> Friction:
        return friction(self.fluid, TUBES[self.tube], ROOM)

    @property
    def sign(self) -> int:
        return 1 if self.direction == DIRECTIONS[0] else -1

    def imbalance(self, time: float) -> float:
        """In kg, left positive."""
        fluid = self.fluid.density * (self.left_contents - self.right_contents)
        swing = 2.0 * math.sin(math.tau * 0.45 * time) if "swinging" in self.faults else 0.0
        return fluid + self.left_weight - self.right_weight + swing

    def air_pressure_for(self, velocity: float) -> float:
        pressure = steady_pressure(self.wall, velocity) if velocity else 0.0
        if self.regulator == "off":
            pressure = max(pressure - self._level_pressure(), 0.0)
        if pressure > MOST_AIR_PRESSURE:
            most = steady_velocity(self.wall, MOST_AIR_PRESSURE)
            raise ValueError(f"The vessels' 24 bar gives only {most:.3g} m/s in this tube. Ask for less.")
        return pressure

    def step(self, now: float) -> None:
        elapsed, wall, density = now - self.now, self.wall, self.fluid.density
        if self._path != (self.tube, self.direction):
            self._path, self.velocity = (self.tube, self.direction), 0.0
        before = self.velocity
        if self.valve == "open" and self._movable() > 0:
            push = self._push(now)
            self.velocity = accelerate(
                before,
                push - LENGTH * wall.yield_gradient,
                LENGTH * wall.drag(before),
                END_LOSSES * density / 2,
                LENGTH * density,
                elapsed,
            )
            along_tube = max(push - END_LOSSES * density * self.velocity**2 / 2, 0.0)
            self.pressure_drop = along_tube * TAPPINGS / LENGTH
        else:
            self.velocity = self.pressure_drop = 0.0
        self._draw_air(elapsed)
        self._transfer(elapsed)
        self._tap(elapsed)
        super().step(now)

    def truth(self) -> dict[str, float]:
        tube, flow = TUBES[self.tube], self.velocity * TUBES[self.tube].area
        return {
            "velocity": self.velocity,
            "flow": flow,
            "pressure_drop": self.pressure_drop,
            "wall_stress": self.pressure_drop * tube.bore / (4 * TAPPINGS),
            "laminar": self.wall.is_laminar(self.velocity),
            "reynolds": self.wall.reynolds(self.velocity),
            "imbalance": self.imbalance(self.now),
            "left_contents": self.left_contents,
            "right_contents": self.right_contents,
            "air_share": self.air_share,
            "time_to_air": max(self._source() - VORTEX_VOLUME, 0.0) / flow if flow else math.inf,
            "temperature": ROOM,
        }

    def _source(self) -> float:
        return self.left_contents if self.sign > 0 else self.right_contents

    def _movable(self) -> float:
        receiver = self.right_contents if self.sign > 0 else self.left_contents
        return min(self._source(), VESSEL_VOLUME - receiver)

    def _level_pressure(self) -> float:
        level = (self.left_contents - self.right_contents) / VESSEL_AREA
        return self.sign * self.fluid.density * GRAVITY * level

    def _push(self, now: float) -> float:
        if self.regulator == "off":
            return self.air_pressure * (1 + 0.02 * math.sin(now / 15)) + self._level_pressure()
        # As a practised hand does, it makes up for the levels and gives extra air to get the flow going.
        behind = steady_velocity(self.wall, self.air_pressure) - self.velocity
        return self.air_pressure + LENGTH * self.fluid.density * behind / REGULATOR_TIME

    def _draw_air(self, elapsed: float) -> None:
        self._flowing_for = self._flowing_for + elapsed if self.velocity else 0.0
        depth = 0.7 * max(1 - self._source() / VORTEX_VOLUME, 0.0)
        if "drawn_air" in self.faults:
            depth = max(depth, min(0.15 + 0.01 * self._flowing_for, 0.6))
        self.air_share = 0.0
        if depth and self.velocity:
            memory = math.exp(-elapsed / 0.6)
            self._gulp = memory * self._gulp + math.sqrt(1 - memory**2) * self._random.gauss(0.0, 1.0)
            self.air_share = min(max(depth * (1 + 0.5 * self._gulp), 0.0), 0.9)

    def _transfer(self, elapsed: float) -> None:
        area = TUBES[self.tube].area
        flow = self.velocity * area * (1 - self.air_share)
        if "leak" in self.faults and self.air_pressure:
            flow += max(0.25 * steady_velocity(self.wall, self.air_pressure) * area, 1e-5)
        moved = self.sign * min(flow * elapsed, self._movable())
        self.left_contents -= moved
        self.right_contents += moved

    def _tap(self, elapsed: float) -> None:
        seen = self.sign * self.pressure_drop * (1 - self.air_share)
        if "end_effect" in self.faults:
            seen *= 1 + 0.06 * self.sign
        if "blocked_tapping" in self.faults:
            seen += (self.tapped - seen) * math.exp(-elapsed / BLOCKED_TAPPING_TIME)
        self.tapped = seen
