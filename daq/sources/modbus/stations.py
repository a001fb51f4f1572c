"""One instrument on a Modbus line: how it is read, and when its turn comes."""

import contextlib
import math
import time
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, NamedTuple

from daq.model import units
from daq.model.clock import Clock
from daq.model.events import Log
from daq.sources.modbus.drive_link import WRONG_PROFILE, ModbusDriveLink
from daq.sources.modbus.meter import Meter
from daq.sources.modbus.settings import (
    DriveSettings,
    FlowmeterSettings,
    MeterSettings,
    ModbusSettings,
    choose_a_make,
)
from drivers.errors import InstrumentError, RefusedError
from drivers.modbus.drive import Drive, DriveState
from drivers.modbus.ifc300 import Ifc300

if TYPE_CHECKING:
    from drivers.modbus.bus import Device

STATUS_EVERY = 25  # readings of a flowmeter
SETTLING = (0.3, 0.3)  # real seconds between looks at a drive whose status contradicts its speed


class Readings(NamedTuple):
    time: float
    values: dict[str, float]
    problem: str = ""


class Station:
    BACK_OFF: int  # time-outs for which it is left alone while offline
    exchanges = 1  # of about 25 characters, in one reading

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

    def problem_of(self, wanted: str) -> str:
        """Why an input has no value."""
        return self.problem


class MeterStation(Station):
    BACK_OFF = 4

    def __init__(
        self, name: str, settings: MeterSettings, device: "Device", clock: Clock, wanted: Collection[str]
    ) -> None:
        super().__init__(name, settings, settings.loaded_map.name if settings.loaded_map else "An instrument")
        self._inputs = {key: each for key, each in settings.all_inputs.items() if key in wanted}
        self.meter = Meter(device, self._inputs, settings.usual_order)
        self.exchanges = max(sum(1 + len(span) // 12 for _, span in self.meter.reads), 1)
        self._clock = clock
        self._problems: dict[str, str] = {}

    def read(self) -> Readings:
        asked_at, values = self._clock.now(), self.meter.read()
        self._problems = {key: each.problem for key, each in values.items() if each.problem}
        problem = " ".join(f"{self._label(key)}: {words}" for key, words in self._problems.items())
        return Readings(asked_at, {key: each.si for key, each in values.items()}, problem)

    def check(self) -> str:
        _, values, problem = self.read()
        if problem:
            raise InstrumentError(problem)
        shown = (
            f"{self._label(key)} {units.show(si, self._inputs[key].unit, 5)}" for key, si in values.items()
        )
        return ", ".join(shown) or "it answers. No channel is read from it yet."

    def problem_of(self, wanted: str) -> str:
        return self._problems.get(wanted, "")

    def _label(self, key: str) -> str:
        return self._inputs[key].label or key.replace("_", " ")


class Ifc300Station(Station):
    BACK_OFF = 4

    def __init__(
        self,
        name: str,
        settings: FlowmeterSettings,
        device: "Device",
        clock: Clock,
        log: Log,
        wanted: Collection[str],
    ) -> None:
        super().__init__(name, settings, "Krohne IFC 300")
        self._meter = Ifc300(device, settings.word_order == "big", "conductivity" in wanted)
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
        self.exchanges = 3 + profile.status.coils + len(wanted)
        self.link = ModbusDriveLink(name, self._drive, clock, log, wake, settings.watchdog_tested)

    def read(self) -> Readings:
        asked_at, state = self.link.cycle()
        values = {"speed": state.speed, "frequency": state.frequency} | self._drive.readings(self._extras)
        return Readings(asked_at, values, _refused(values))

    def check(self) -> str:
        withdrawn = "; a run command left from an earlier test is withdrawn" * self.link.withdraw_old_run()
        state = self._consistent_state()
        if problem := _refused(self._drive.readings(self._extras)):
            raise InstrumentError(problem)
        doing = "ready" if state.ready else "not ready"
        if state.faulted:
            doing = f"tripped, {self._drive.fault()}"
        elif state.running:
            doing = "running"
        return f"{doing}, {state.speed * 60:.0f} rpm, watchdog {self.link.read_watchdog()}{withdrawn}"

    def _consistent_state(self) -> DriveState:
        for pause in (0.0, *SETTLING):
            time.sleep(pause)
            if not (state := self._drive.state()).contradiction:
                return state
        raise InstrumentError(f"{state.contradiction}. {WRONG_PROFILE}")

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
