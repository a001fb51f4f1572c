"""What all simulated drives share: trips, the watchdog, and the motor's electrical readings."""

import math
from typing import ClassVar, NamedTuple

from simulators.modbus.device import BAD_VALUE, Device, Refusal
from simulators.motor import Motor

RATED_FREQUENCY = 50.0
RATED_VOLTAGE = 400.0
LINK_VOLTAGE = 565
MAGNETISING = 0.3  # of rated current


class Meters(NamedTuple):
    hertz: float
    amperes: float
    volts: float
    torque: float  # of rated
    watts: float
    power: float  # of rated


def bits(flags: dict[int, object]) -> int:
    return sum(1 << bit for bit, on in flags.items() if on)


def signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


class Drive(Device):
    """A drive that starts on the level of a bit starts again after a reset while that bit is still set,
    which is the worst that a real one can be set up to do."""

    FAULTS: ClassVar[dict[str, str]] = Device.FAULTS | {
        "trip": "it trips on overcurrent, and cannot be reset until this fault is taken away",
        "panel_reset": "someone presses Reset on its panel, once",
        "local": "someone switches it to local control, which stops it",
        "run_from_panel": "someone runs it at half speed in local control, where the bus has no say",
        "refuses_writes": "it answers every write with an exception",
    }
    WRITABLE: ClassVar[tuple[int, ...]]  # control word, reference, and any others
    RESET_BIT: ClassVar[int]
    OVERCURRENT: ClassVar[int]
    BUS_LOST: ClassVar[int]
    FED_BY_ANY_MESSAGE = True

    def __init__(self, motor: Motor, watchdog: float | None) -> None:
        super().__init__()
        self.motor = motor
        self.watchdog = watchdog
        self.control = 0
        self.reference = 0
        self.fault_code = 0
        self.writes = 0
        self.driving = False  # following the reference; when only `motor.powered`, ramping to rest
        self._fed_at = 0.0

    def obey(self) -> None:
        """Act on the control word, by `run`, `ramp_down` or `coast`."""
        raise NotImplementedError

    def demand(self) -> float:
        """The reference, as a fraction of rated speed."""
        raise NotImplementedError

    @property
    def remote(self) -> bool:
        return not {"local", "run_from_panel"} & self.faults

    @property
    def at_reference(self) -> bool:
        return (
            self.driving and abs(self.motor.shaft_speed - self.motor.target) < 0.01 * self.motor.rated_speed
        )

    def run(self) -> None:
        self.driving = self.motor.powered = True
        self.motor.target = min(max(self.demand(), 0.0), 1.0) * self.motor.rated_speed

    def ramp_down(self) -> None:
        self.driving, self.motor.target = False, 0.0

    def coast(self) -> None:
        self.ramp_down()
        self.motor.powered = False

    def trip(self, code: int) -> None:
        self.fault_code = self.fault_code or code
        self.coast()

    def set_fault(self, name: str, on: bool = True) -> None:
        super().set_fault(name, on)
        if "trip" in self.faults:
            self.trip(self.OVERCURRENT)
        if "panel_reset" in self.faults:
            self.faults.remove("panel_reset")
            self._reset()
        self._act()

    def answer(self, request: bytes) -> bytes | None:
        reply = super().answer(request)
        if reply and self.FED_BY_ANY_MESSAGE:
            self._fed_at = self.now
        return reply

    def write(self, address: int, value: int) -> None:
        self.count_write()
        if address == self.WRITABLE[1]:
            self.reference = value
        elif self.is_valid(value):
            if (value & ~self.control) >> self.RESET_BIT & 1:
                self._reset()
            self.control, self._fed_at = value, self.now
        self._act()

    def count_write(self) -> None:
        if "refuses_writes" in self.faults:
            raise Refusal(BAD_VALUE)
        self.writes += 1

    def is_valid(self, control: int) -> bool:
        return True

    def step(self, now: float) -> None:
        self.now = now
        if not self.driving:
            if self.motor.powered and self.motor.shaft_speed <= 0:
                self.coast()
        elif (
            self.watchdog
            and self.remote
            and now - self._fed_at > max(self.watchdog, min(self.watchdog, 3.0) * self.speed)
        ):
            self.trip(self.BUS_LOST)

    def meters(self) -> Meters:
        """With its output off a drive knows nothing of a shaft that is still coasting."""
        motor = self.motor
        if not motor.powered:
            return Meters(0, 0, 0, 0, 0, 0)
        speed = motor.shaft_speed / motor.rated_speed
        torque = motor.torque * 2 * math.pi * motor.rated_speed / motor.rated_power
        rated_current = motor.rated_power / (math.sqrt(3) * RATED_VOLTAGE * 0.8)
        amperes = rated_current * math.sqrt(MAGNETISING**2 + (1 - MAGNETISING**2) * torque**2)
        watts = motor.electric_power
        return Meters(
            speed * RATED_FREQUENCY, amperes, speed * RATED_VOLTAGE, torque, watts, watts / motor.rated_power
        )

    def _reset(self) -> None:
        if "trip" not in self.faults:
            self.fault_code = 0

    def _act(self) -> None:
        if "run_from_panel" in self.faults and not self.fault_code:
            self.run()
            self.motor.target = self.motor.rated_speed / 2
        elif not self.remote:
            self.ramp_down()
        elif not self.fault_code:
            self.obey()
