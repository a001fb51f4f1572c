"""One instrument on a Modbus line: how it is read, and when its turn comes."""

import contextlib
import math
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from daq.model.clock import Clock
from daq.model.events import Log
from daq.sources.modbus.drive_link import ModbusDriveLink
from daq.sources.modbus.settings import DriveSettings, FlowmeterSettings, ModbusSettings, choose_a_make
from drivers.errors import InstrumentError, RefusedError
from drivers.modbus.drive import Drive
from drivers.modbus.ifc300 import Ifc300

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

STATUS_EVERY = 25  # readings of a flowmeter


class Readings(NamedTuple):
    time: float
    values: dict[str, float]
    problem: str = ""


class Station:
    BACK_OFF: int  # time-outs for which it is left alone while offline

    def __init__(self, name: str, settings: ModbusSettings, model: str) -> None:
        self.name = name
        self.settings = settings
        self.identity = f"{model} at address {settings.address}"
        self.due = 0.0  # on the computer's monotonic clock
        self.failures = 0  # in a row
        self.problem = ""

    def read(self) -> Readings:
        raise NotImplementedError

    def check(self) -> str:
        """What it reads just now. Nothing is started. Raises InstrumentError."""
        raise NotImplementedError

    def lose_contact(self) -> None:
        """It has gone offline."""


class MeterStation(Station):
    BACK_OFF = 4

    def __init__(self, name: str, settings: FlowmeterSettings, device: "Device", clock: Clock, log: Log):
        super().__init__(name, settings, "Krohne IFC 300")
        self._meter = Ifc300(device, settings.word_order == "big")
        self._clock, self._log = clock, log
        self._count = 0
        self._status = "00000000 00000000"

    def read(self) -> Readings:
        self._count += 1
        if self._count % STATUS_EVERY == 2 and not self.failures:
            self._note_status()
        asked_at = self._clock.now()
        return Readings(asked_at, *self._meter.read())

    def check(self) -> str:
        values, problem = self._meter.read()
        if problem:
            raise InstrumentError(problem)
        return f"{values['volume_flow'] * 1000:.3f} L/s, {values['flow_speed']:.3f} m/s"

    def _note_status(self) -> None:
        with contextlib.suppress(RefusedError):
            if (status := self._meter.status()) != self._status:
                self._status = status
                self._log("instrument", f"{self.name} now has status words {status}.", instrument=self.name)


class DriveStation(Station):
    BACK_OFF = 1  # it may be owed a Stop

    def __init__(
        self,
        name: str,
        settings: DriveSettings,
        device: "Device",
        clock: Clock,
        log: Log,
        wanted: Collection[str],
        wake: Callable[[], None],
    ) -> None:
        profile = settings.loaded_profile
        super().__init__(name, settings, profile.name)
        self._drive = Drive(device, profile, settings.ratings)
        self._extras = [each for each in profile.readings if each in wanted and each != "frequency"]
        self.link = ModbusDriveLink(name, self._drive, clock, log, wake, settings.watchdog_tested)

    def read(self) -> Readings:
        asked_at, state = self.link.cycle()
        values = {"speed": state.speed, "frequency": state.frequency} | self._drive.readings(self._extras)
        return Readings(asked_at, values, _refused(values))

    def check(self) -> str:
        withdrawn = "; a run command left from an earlier test is withdrawn" * self.link.withdraw_old_run()
        state = self._drive.state()
        if problem := _refused(self._drive.readings(self._extras)):
            raise InstrumentError(problem)
        doing = "ready" if state.ready else "not ready"
        if state.faulted:
            doing = f"tripped, {self._drive.fault()}"
        elif state.running:
            doing = "running"
        return f"{doing}, {state.speed * 60:.0f} rpm, watchdog {self.link.read_watchdog()}{withdrawn}"

    def lose_contact(self) -> None:
        self.link.lose_contact()


class UnnamedDrive(Station):
    """Nothing is sent to it: where one make keeps its control word, another keeps a parameter."""

    BACK_OFF = 100

    def read(self) -> Readings:
        raise InstrumentError(choose_a_make())

    def check(self) -> str:
        raise InstrumentError(choose_a_make())


def _refused(values: dict[str, float]) -> str:
    missing = [name for name, value in values.items() if math.isnan(value)]
    return f"it refuses to give {', '.join(missing)}. Check the addresses in its profile." if missing else ""
