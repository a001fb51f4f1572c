"""The calibrations in force in a record, and the channels that a wizard has taken out of service."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime

from calibrations.errors import CalibrationError
from calibrations.history import History, Voiding
from calibrations.record import Calibration
from daq.calibration.fitting import misfit
from daq.control.context import refuse
from daq.engine.acquisition import Acquisition
from daq.engine.guards import Guards
from daq.model.logbook import CalibrationSpan
from daq.model.samples import Quality
from daq.record import Record

LOOK_AGAIN = 10  # steps, after which a damaged history is read again, in case it has been restored


class Calibrating:
    def __init__(self, record: Record, acquisition: Acquisition, guards: Guards) -> None:
        """Made before the journal is, and before any reading arrives."""
        self._record, self._acquisition, self._guards = record, acquisition, guards
        self.history = History(record.rig.calibration_folder)
        self.in_force: dict[str, Calibration] = {}
        self.damaged: dict[str, str] = {}  # channels left blank, and why
        self.unused: dict[str, str] = {}  # channels whose calibration no longer fits them, and why
        self.voidings: dict[str, list[Voiding]] = {}  # by channel
        self.held: dict[str, frozenset[str]] = {}
        self._waiting: deque[tuple[str, Calibration | None]] = deque()
        self._writing = threading.Lock()  # so that the history and the engine agree on which came last
        self._steps = 0
        for name in self._acquisition.converters if record.rig.rig.kind != "log" else ():
            self._load(name)
        self._take_waiting(lambda _: record.now())

    def withholds(self, channel: str) -> Quality:
        """Why a sound reading is not the process's value. It does no I/O."""
        if any(channel in names for names in list(self.held.values())):
            return Quality.CALIBRATING
        return Quality.WRONG_SCALE if channel in self.damaged else Quality.GOOD

    def hold(self, channel: str, *, out_of_service: bool) -> bool:
        """For a wizard. A channel that is `out_of_service` is left blank, with all that sees its sensor.
        Says whether that blocks the pump."""
        record, label = self._record, self._record.channels[channel].label
        if channel in self.held:
            refuse(record.log, f"Calibrating {label}", f"{label} is being calibrated already.")
        names = self._sharing_a_sensor(channel) if out_of_service else frozenset()
        reason = f"{label} is being calibrated."
        blocks = self._guards.block(f"calibrating:{channel}", f"Calibrating {label}", label, names, reason)
        if blocks or not record.rig.control:
            self._guards.set_aside(
                f"calibrating:{channel}", {channel, *names}, f"{label} is being calibrated"
            )
        self.held[channel] = names
        return blocks

    def release(self, channel: str) -> None:
        self.held.pop(channel, None)
        self._guards.unblock(f"calibrating:{channel}")
        self._record.log("calibration", f"{self._record.channels[channel].label}: back in service")

    def save(self, calibration: Calibration) -> None:
        """Puts it in force, or only keeps it if it failed. This writes to the disk."""
        if calibration.accepted:
            with self._changing(calibration):
                self.history.add(calibration)
        else:
            self.history.add(calibration, put_in_force=False)
            self._record.log(
                "calibration", f"{self._label(calibration)}: a calibration failed. {calibration.problems[0]}"
            )

    def roll_back(self, calibration: Calibration, who: str, reason: str = "") -> None:
        """This writes to the disk."""
        if not who.strip():
            raise CalibrationError("Enter your name first.")
        with self._changing(calibration):
            self.history.roll_back(calibration.id, who.strip(), datetime.now(), reason)

    def before_conversion(self) -> None:
        """On the engine thread, between blocks. No I/O."""
        self._take_waiting(lambda name: self._acquisition.read(name).time)

    def step(self) -> None:
        """On the notices thread, about once a second."""
        self._steps += 1
        if self._steps % LOOK_AGAIN == 0:
            with self._writing:
                for name in self.damaged.keys() - {name for name, _ in list(self._waiting)}:
                    self._load(name)

    def _load(self, name: str) -> None:
        record = self._record
        try:
            self.voidings[name] = self.history.voidings(name, [])
            calibration = self.history.in_force(name)
        except CalibrationError as error:
            if name not in self.damaged:
                record.log(
                    "calibration", f"{record.channels[name].label} has no scale. {error}", unscaled=name
                )
            self.damaged[name] = str(error)
            self._note(name, None, record.now())
            return
        if calibration and (cause := misfit(calibration, record.channels[name])):
            self.unused[name], calibration = cause, None
        self._waiting.append((name, calibration))

    def _take_waiting(self, reached: Callable[[str], float]) -> None:
        record = self._record
        while self._waiting:
            name, calibration = self._waiting[0]
            since = reached(name) if math.isfinite(reached(name)) else record.now()
            if self._note(name, calibration, since) or calibration:
                self._acquisition.converters[name].use(calibration, since)
            if calibration:
                self.in_force = self.in_force | {name: calibration}
                self.unused.pop(name, None)
                words = f"calibration {calibration.id} of {calibration.when:%Y-%m-%d} is in force"
                record.log("calibration", f"{self._label(calibration)}: {words}", calibration=calibration.id)
            self.damaged.pop(name, None)
            self._waiting.popleft()

    def _note(self, name: str, calibration: Calibration | None, since: float) -> bool:
        """Writes a span, unless the logbook says the same already, as that of a test that goes on may."""
        logbook = self._record.logbook
        noted = logbook.calibration_at(name, math.inf)
        if changed := (noted and noted["id"]) != (calibration and calibration.id):
            logbook.write(CalibrationSpan(name, since, calibration.to_dict() if calibration else None))
        return changed

    @contextmanager
    def _changing(self, calibration: Calibration) -> Iterator[None]:
        """A slip of unit would move an interlock's level, so no scale changes under a pump that it guards."""
        name, label = calibration.channel, self._label(calibration)
        if cause := misfit(calibration, self._record.channels[name]):
            raise CalibrationError(f"That calibration cannot be used for {label}: {cause}.")
        with self._writing:
            reason = f"The scale of {label} is being changed."
            self._guards.block("new scale", f"Calibrating {label}", label, [name], reason)
            try:
                yield
                self._waiting.append((name, calibration))
            finally:
                self._guards.unblock("new scale")

    def _sharing_a_sensor(self, channel: str) -> frozenset[str]:
        """Its other sources, and the other half of a pair, which hangs on the same closed tappings."""
        channels, names = self._record.rig.channels, {channel}
        for each in channels.values():
            if each.pair and channel in each.pair:
                names.update(each.pair)
        hart = {
            name for name, table in self._record.rig.instruments.items() if table["type"].lower() == "hart"
        }
        transmitters = {
            one for name in names for one in (channels[name].transmitter, channels[name].instrument)
        }
        return frozenset(
            name
            for name, each in channels.items()
            if name in names
            or each.agrees_with in names
            or name == channels[channel].agrees_with
            or {each.transmitter, each.instrument} & transmitters & hart
        )

    def _label(self, calibration: Calibration) -> str:
        return self._record.channels[calibration.channel].label
