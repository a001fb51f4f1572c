"""What the centrifugal and displacement loops have in common: a tank, a suction valve and a motor."""

import math

from simulators.motor import Motor
from simulators.physics.liquids import ATMOSPHERE, GRAVITY, ROOM, Fluid, vapour_pressure
from simulators.physics.valves import opening_for, throttling, travel
from simulators.wire import Part

VALVE_TRAVEL_TIME = 4.0
HEAT_CAPACITY = 4.0e6  # J/m³K; solids hold nearly as much as the water they displace
COOLING_TIME = 30_000.0


class PumpedLoop(Part):
    tank_volume: float
    suction_area: float
    suction_gauge_height: float  # above the pump's axis
    suction_valve_scale: float  # its loss is this × density × throttling × flow²

    def __init__(self, fluid: Fluid, motor: Motor) -> None:
        super().__init__()
        self.fluid = fluid
        self.motor = motor
        self.temperature = ROOM
        self.flow = 0.0
        self.suction_valve = 1.0  # where the handwheel is being turned to
        self.suction_opening = 1.0

    def open_suction_pressure(self, flow: float) -> float:
        """At the gauge, were the suction valve wide open."""
        raise NotImplementedError

    def npsh_required(self, flow: float) -> float:
        raise NotImplementedError

    @property
    def weight(self) -> float:
        """Pa for each metre of the fluid."""
        return self.fluid.density * GRAVITY

    def suction_resistance(self, opening: float) -> float:
        return self.suction_valve_scale * self.fluid.density * throttling(opening)

    def suction_pressure(self, flow: float) -> float:
        pressure = self.open_suction_pressure(flow) - self.suction_resistance(self.suction_opening) * flow**2
        return max(pressure, self._boiling())

    def npsh_available(self, suction_pressure: float, flow: float) -> float:
        velocity_head = (flow / self.suction_area) ** 2 / (2 * GRAVITY)
        return (suction_pressure - self._boiling()) / self.weight + velocity_head + self.suction_gauge_height

    def choked_flow(self) -> float:
        """The most that the atmosphere can push through the suction valve."""
        resistance = self.suction_resistance(self.suction_opening)
        spare = max(self.open_suction_pressure(self.flow) - self._boiling(), 0.0)
        return math.sqrt(spare / resistance) if resistance else math.inf

    def suction_valve_for(self, npsh: float, flow: float) -> float:
        if flow < 1e-5:
            raise ValueError(
                "The suction valve changes NPSHa only while the fluid flows. Start the pump first."
            )
        least = self.npsh_available(self._boiling(), flow)
        if npsh < least:
            raise ValueError(f"The suction line boils before NPSHa falls below {least:.2f} m. Ask for more.")
        loss = (self.npsh_available(self.open_suction_pressure(flow), flow) - npsh) * self.weight
        return opening_for(loss / (self.suction_valve_scale * self.fluid.density * flow**2))

    def step(self, now: float) -> None:
        elapsed = now - self.now
        self.suction_opening = travel(self.suction_opening, self.suction_valve, elapsed / VALVE_TRAVEL_TIME)
        warming = self.shaft_power / (HEAT_CAPACITY * self.tank_volume)
        self.temperature += (warming - (self.temperature - ROOM) / COOLING_TIME) * elapsed
        super().step(now)

    @property
    def shaft_power(self) -> float:
        return math.tau * self.motor.shaft_speed * self.motor.torque

    def truth(self) -> dict[str, float]:
        suction = self.suction_pressure(self.flow)
        return {
            "speed": self.motor.shaft_speed,
            "flow": self.flow,
            "torque": self.motor.torque,
            "shaft_power": self.shaft_power,
            "electric_power": self.motor.electric_power,
            "suction_pressure": suction,
            "suction_opening": self.suction_opening,
            "npsh_available": self.npsh_available(suction, self.flow),
            "npsh_required": self.npsh_required(self.flow),
            "temperature": self.temperature,
        }

    def _boiling(self) -> float:
        return vapour_pressure(self.temperature) - ATMOSPHERE
