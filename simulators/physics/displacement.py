"""The hose pump and the progressive cavity pump, in their steel loop."""

import math
from typing import ClassVar

from simulators.motor import Motor
from simulators.physics.curves import FLOWROX, power_terms, rise_terms, total
from simulators.physics.liquids import ROOM, Fluid
from simulators.physics.pipe import Pipe, friction
from simulators.physics.pulsation import wave, wave_size
from simulators.physics.pumped import PumpedLoop
from simulators.physics.valves import cavitation

LOOP = Pipe(0.0689, 45e-6)
MOTORS = {"hose": (100 / 60, 3e3), "cavity": (450 / 60, 5.5e3)}
TANK_LEVEL = 0.5
SETTLING_TIME = 0.4
COMPLIANCE = 1.5e-9  # m³/Pa of the line up to the discharge valve
BURST_PRESSURE = 25e5
CAVITY_RIPPLE = 0.02  # half range over mean, twice a turn
DRIVE_EFFICIENCY = 0.85


class DisplacementLoop(PumpedLoop):
    FAULTS: ClassVar[dict[str, str]] = {
        "worn": "the pump slips a further 2 % of its flow for each bar",
        "line_blocked": "nothing flows and the pressure climbs, as if the discharge were shut",
    }
    tank_volume = 0.5
    suction_area = LOOP.area
    suction_gauge_height = 0.0
    suction_valve_scale = 2e6

    def __init__(self, fluid: Fluid, pump: str) -> None:
        super().__init__(fluid, Motor(*MOTORS[pump]))
        self.pump = pump
        self.curves = FLOWROX[pump]
        self.counter_pressure = 2e5
        self.pipework = "steel"
        self.discharge_valve = "open"
        self.rise = 0.0  # the mean over a turn
        self.turns = 0.0
        self.time_without_flow = 0.0
        self._half_range = self._harmonic_ratio = self._level = self._full_flow = 0.0
        self._pulses = 1 if pump == "hose" else 2

    def open_suction_pressure(self, flow: float) -> float:
        return self.weight * TANK_LEVEL - 2 * self.fluid.density * (flow / LOOP.area) ** 2

    def npsh_required(self, flow: float) -> float:
        """Assumed: 1.5 m at a crawl, 5 m at rated speed."""
        return 1.5 + 3.5 * (self.motor.shaft_speed / self.motor.rated_speed) ** 2

    def flow_at(self, npsh_available: float) -> float:
        return self._full_flow * cavitation(npsh_available, self.npsh_required(self._full_flow))

    def step(self, now: float) -> None:
        elapsed, motor = now - self.now, self.motor
        speed = motor.shaft_speed
        self.turns += speed * elapsed
        swept = self.curves.flow[0] * speed
        slip = -self.curves.flow[1] + (2e-7 * swept if "worn" in self.faults else 0.0)
        if self.discharge_valve == "shut" or "line_blocked" in self.faults:
            self.flow = self._full_flow = 0.0
            self.rise = min(self.rise + (swept - slip * self.rise) * elapsed / COMPLIANCE, BURST_PRESSURE)
        else:
            self._full_flow = max(swept - slip * self.rise, 0.0)
            self.flow = self._cavitating_flow()
            self.rise += (self.rise - self._settled_rise(swept, slip)) * math.expm1(-elapsed / SETTLING_TIME)
        if speed and self.flow < 1e-6:
            self.time_without_flow += elapsed
        power = max(total(self.curves.power, power_terms(speed, self.rise)), 0.0)
        power *= min(10 * speed / motor.rated_speed, 1.0)  # the fit does not reach down to rest
        motor.electric_power = power if motor.powered else 0.0
        motor.torque = DRIVE_EFFICIENCY * power / (math.tau * speed) if speed else 0.0
        self._level = self.suction_pressure(self.flow) + self.rise
        self._size_wave()
        super().step(now)

    def discharge_pressure(self, time: float) -> float:
        turns = self.turns + self.motor.shaft_speed * (time - self.now)
        return self._level + self._half_range * wave(self._pulses * turns, self._harmonic_ratio)

    def line_pressure(self, time: float, distance: float) -> float:
        gradient = friction(self.fluid, LOOP, ROOM).gradient(self.flow / LOOP.area)
        return self.discharge_pressure(time) - distance * gradient

    def truth(self) -> dict[str, float]:
        swept, electric = self.curves.flow[0] * self.motor.shaft_speed, self.motor.electric_power
        return super().truth() | {
            "discharge_pressure": self._level,
            "pressure_rise": self.rise,
            "head": self.rise / self.weight,
            "hydraulic_power": self.rise * self.flow,
            "efficiency": self.rise * self.flow / electric if electric else 0.0,
            "displacement": self.curves.flow[0],
            "slip": swept - self.flow,
            "pulsation_frequency": self._pulses * self.motor.shaft_speed,
            "pulsation_half_range": self._half_range,
            "pulsation_deviation": self._half_range * math.sqrt((1 - self._harmonic_ratio**2) / 2),
            "time_without_flow": self.time_without_flow,
        }

    def _settled_rise(self, swept: float, slip: float) -> float:
        """The valve holds its counter pressure only while the pump gives it some flow."""
        rise = total(self.curves.rise, rise_terms(self.motor.shaft_speed, self.counter_pressure))
        if slip:
            rise = min(rise, 0.95 * swept / slip)
        filling = self.flow / self._full_flow if self._full_flow else 0.0
        return rise * min(5 * filling, swept / 2e-5, 1.0)

    def _size_wave(self) -> None:
        if not self.flow:
            self._half_range = 0.0
        elif self.pump == "hose":
            self._half_range, self._harmonic_ratio = wave_size(self.pipework, self._level)
        else:
            self._half_range, self._harmonic_ratio = CAVITY_RIPPLE * self.rise, 0.2

    def _cavitating_flow(self) -> float:
        """The flow once cavitation has had its share, which itself depends on the flow."""
        full = self._full_flow

        def delivered(flow: float) -> float:
            return self.flow_at(self.npsh_available(self.suction_pressure(flow), flow))

        if delivered(full) == full:
            return full
        low, high = 0.0, min(1.01 * full, self.choked_flow())
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (middle, high) if delivered(middle) > middle else (low, middle)
        return (low + high) / 2
