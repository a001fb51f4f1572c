"""The Warman 4/3, its throttle valve, and the bypass and two pipe loops that it feeds."""

import math
from typing import ClassVar

from simulators.motor import Motor
from simulators.physics.curves import WARMAN, centrifugal_terms, suction_terms, total
from simulators.physics.liquids import GRAVITY, Fluid
from simulators.physics.pipe import Friction, Pipe, accelerate, friction
from simulators.physics.pumped import HEAT_CAPACITY, VALVE_TRAVEL_TIME, PumpedLoop
from simulators.physics.valves import cavitation, opening_for, throttling, travel

SUCTION_AREA, DISCHARGE_AREA = math.pi / 4 * 0.1016**2, math.pi / 4 * 0.0762**2
GAUGE_RISE = -0.195
MAIN, SMALL = Pipe(0.0812, 8e-6), Pipe(0.0556, 8e-6)
ROUTES = {  # the test pipe, its length and the distance between its tappings
    "bypass": (MAIN, 0.0, 0.0),
    "81.2": (MAIN, 5.0, 2.5),
    "55.6": (SMALL, 5.0, 3.0),
}
# These two give the open-valve flows of the published tests.
MAIN_LENGTH = 10.0
FITTINGS = 6.5e4  # their loss is this × density × flow²
THROTTLE = 1.3e5  # likewise, × throttling
CASING_VOLUME = 0.02
DRIVE_EFFICIENCY = 0.92


class CentrifugalLoop(PumpedLoop):
    FAULTS: ClassVar[dict[str, str]] = {
        "valve_stuck": "the throttle valve no longer moves",
        "impeller_rubbing": "the pump takes 400 N m more torque",
        "surging": "air in the suction makes the head swing by a fifth",
    }
    tank_volume = 3.11
    suction_area = SUCTION_AREA
    suction_gauge_height = 0.375
    suction_valve_scale = 2e4

    def __init__(self, fluid: Fluid, route: str = "bypass") -> None:
        super().__init__(fluid, Motor(2750 / 60, 45e3))
        self.route = route
        self.valve = 0.0  # where the throttle valve is going
        self.opening = 0.0
        self.head = 0.0
        self.casing_warmth = 0.0  # K above the tank

    def open_suction_pressure(self, flow: float) -> float:
        return total(WARMAN[self.fluid.name].suction, suction_terms(flow))

    def npsh_required(self, flow: float) -> float:
        """Assumed: 2.5 m at the best efficiency point at 1600 rpm, scaled by the affinity laws."""
        return max(1.2 * (self.motor.shaft_speed * 60 / 1600) ** 2 + 1.3 * (flow / 0.031) ** 2, 0.01)

    def step(self, now: float) -> None:
        elapsed, motor = now - self.now, self.motor
        if "valve_stuck" not in self.faults:
            self.opening = travel(self.opening, self.valve, elapsed / VALVE_TRAVEL_TIME)
        head = self._head(self.flow, self.npsh_available(self.suction_pressure(self.flow), self.flow))
        self.head = head * (1 + 0.2 * math.sin(1.3 * now)) if "surging" in self.faults else head
        held, linear, square, inertia = self._pipework(self.flow)
        square += self.suction_resistance(self.suction_opening)
        square += THROTTLE * self.fluid.density * throttling(self.opening)
        push = self._push(self.head, self.flow) - held if motor.shaft_speed else -held
        self.flow = min(accelerate(self.flow, push, linear, square, inertia, elapsed), self.choked_flow())

        terms = centrifugal_terms(motor.shaft_speed, self.flow)
        rubbing = 400.0 if "impeller_rubbing" in self.faults else 0.0
        motor.torque = max(total(WARMAN[self.fluid.name].torque, terms), 0.0) + rubbing
        motor.torque *= motor.shaft_speed > 0
        motor.electric_power = self.shaft_power / DRIVE_EFFICIENCY if motor.powered else 0.0

        wasted = max(self.shaft_power - self.weight * self.flow * self.head, 0.0)
        flushed = self.flow + 3e-5  # even against a shut valve, some heat gets away
        settled = wasted / (HEAT_CAPACITY * flushed)
        self.casing_warmth += (self.casing_warmth - settled) * math.expm1(-elapsed * flushed / CASING_VOLUME)
        super().step(now)

    def discharge_pressure(self) -> float:
        return self.suction_pressure(self.flow) + self._gauge_difference(self.head, self.flow)

    def pressure_drop(self) -> float:
        pipe, _, tappings = ROUTES[self.route]
        moving = min(self.flow / 1e-6, 1.0)  # behind a shut valve nothing strains a paste
        return moving * tappings * self._friction(pipe).gradient(self.flow / pipe.area)

    def valve_for(self, flow: float, suction_valve: float) -> float:
        """The throttle opening that settles at `flow`; wide open if the pump cannot give that much."""
        if flow <= 0:
            return 0.0
        suction_loss = self.suction_resistance(suction_valve) * flow**2
        head = self._head(flow, self.npsh_available(self.open_suction_pressure(flow) - suction_loss, flow))
        held, linear, square, _ = self._pipework(flow)
        spare = self._push(head, flow) - held - linear * flow - square * flow**2 - suction_loss
        return opening_for(spare / (THROTTLE * self.fluid.density * flow**2))

    def truth(self) -> dict[str, float]:
        pipe = ROUTES[self.route][0]
        hydraulic = self.weight * self.flow * self.head
        return super().truth() | {
            "head": self.head,
            "hydraulic_power": hydraulic,
            "efficiency": hydraulic / self.shaft_power if self.shaft_power else 0.0,
            "discharge_pressure": self.discharge_pressure(),
            "discharge_temperature": self.temperature + self.casing_warmth,
            "valve_opening": self.opening,
            "velocity": self.flow / pipe.area,
            "pressure_drop": self.pressure_drop(),
            "laminar": self._friction(pipe).is_laminar(self.flow / pipe.area),
        }

    def _head(self, flow: float, npsh_available: float) -> float:
        head = total(WARMAN[self.fluid.name].head, centrifugal_terms(self.motor.shaft_speed, flow))
        return max(head, 0.0) * cavitation(npsh_available, self.npsh_required(flow))

    def _gauge_difference(self, head: float, flow: float) -> float:
        velocity_head = ((flow / DISCHARGE_AREA) ** 2 - (flow / SUCTION_AREA) ** 2) / (2 * GRAVITY)
        return self.weight * (head - velocity_head - GAUGE_RISE)

    def _push(self, head: float, flow: float) -> float:
        """What drives the discharge line. The loop returns to the tank, so levels count for nothing."""
        at_rest = self.open_suction_pressure(0.0) + self._gauge_difference(0.0, 0.0)
        return self.open_suction_pressure(flow) + self._gauge_difference(head, flow) - at_rest

    def _pipework(self, flow: float) -> tuple[float, float, float, float]:
        """The pressure held by yield stress, the losses for each m³/s and its square, and the inertia."""
        held = linear = inertia = 0.0
        for pipe, length in ((MAIN, MAIN_LENGTH), ROUTES[self.route][:2]):
            if length:
                wall, area = self._friction(pipe), pipe.area
                held += length * wall.yield_gradient
                linear += length * wall.drag(flow / area) / area
                inertia += length * self.fluid.density / area
        return held, linear, FITTINGS * self.fluid.density, inertia

    def _friction(self, pipe: Pipe) -> Friction:
        return friction(self.fluid, pipe, round(self.temperature, 1))
