"""The shaft that a simulated drive turns and a simulated pump loads."""

import math

from simulators.wire import Part


class Motor(Part):
    """Speeds are the pump shaft's, in rev/s. The drive sets `target` and `powered`; the pump, `torque`
    and `electric_power`."""

    def __init__(self, rated_speed: float, rated_power: float, ramp_time: float = 6.0) -> None:
        super().__init__()
        self.rated_speed = rated_speed  # at the drive's maximum frequency, 50 Hz
        self.rated_power = rated_power
        self.ramp_time = ramp_time  # from rest to rated speed
        self.target = 0.0
        self.powered = False  # False lets the shaft coast
        self.shaft_speed = 0.0
        self.torque = 0.0
        self.electric_power = 0.0

    def step(self, now: float) -> None:
        elapsed = now - self.now
        if self.powered:
            most = self.rated_speed / self.ramp_time * elapsed
            self.shaft_speed += min(max(self.target - self.shaft_speed, -most), most)
        else:
            friction = 0.02 * self.rated_speed * elapsed
            self.shaft_speed = max(self.shaft_speed * math.exp(-elapsed / 2.0) - friction, 0.0)
        super().step(now)
