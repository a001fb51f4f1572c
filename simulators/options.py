"""Which rig to simulate and how. Light to import, so that names are checked before anything starts."""

from dataclasses import dataclass
from typing import Literal

from simulators.controls import choice, number
from simulators.modbus.drives import MAKES
from simulators.physics.liquids import BBTV_FLUIDS, DISPLACEMENT_FLUIDS, PUMP_FLUIDS, Fluid

FLUIDS = {  # by rig; the first of each is its default
    "pump": PUMP_FLUIDS,
    "pipe": PUMP_FLUIDS,
    "bbtv": BBTV_FLUIDS,
    "hose": DISPLACEMENT_FLUIDS,
    "cavity": DISPLACEMENT_FLUIDS,
}
RIGS = tuple(FLUIDS)
DRIVES = (*MAKES, "analog", "hand")
FASTEST = 100.0  # beyond this a slow PC cannot keep up with the clock
FASTEST_STREAM = 3.0


@dataclass(frozen=True)
class Options:
    rig: str
    speed: float = 1.0  # simulated seconds in a real one
    fluid: str | None = None
    seed: int = 0
    drive: str = "eaton-dg1"
    watchdog: float = 3.0  # the drive's, in simulated seconds
    framing: Literal["rtu", "tcp"] = "rtu"
    sensor_errors: float = 1.0  # scales the hidden errors; 0 is a freshly calibrated rig
    bidirectional_dpt: bool = False
    digitiser: bool = False  # a LabJack T7 with four fast transducers

    def __post_init__(self) -> None:
        choice("simulated rig", self.rig, RIGS)
        if self.fluid is not None:
            choice(f"{self.rig} fluid", self.fluid, FLUIDS[self.rig])
        choice("drive", self.drive, DRIVES)
        choice("framing", self.framing, ("rtu", "tcp"))
        number("speed", self.speed, 0.01, FASTEST)
        number("watchdog", self.watchdog, 0.0, 3600.0)
        number("sensor_errors", self.sensor_errors, 0.0, 100.0)
        if self.digitiser and (self.rig != "hose" or self.speed > FASTEST_STREAM):
            raise ValueError(
                f"The digitiser is on the hose rig, at up to {FASTEST_STREAM:g} times real time."
            )

    @property
    def filling(self) -> Fluid:
        fluids = FLUIDS[self.rig]
        return fluids[self.fluid or next(iter(fluids))]
