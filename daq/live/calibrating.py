"""The calibrations in force in a session, and the channels that a wizard has taken out of service."""

import math
import threading
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from typing import TYPE_CHECKING

from calibrations.errors import CalibrationError
from calibrations.history import History
from calibrations.record import Calibration
from daq.calibration.fitting import misfit
from daq.control.context import refuse
from daq.live.calibration_watch import CalibrationWatch
from daq.live.guards import interlocks_on, pump_turning
from daq.logbook import CalibrationSpan
from daq.samples import Quality

if TYPE_CHECKING:
    from daq.live.session import Session

LOOK_AGAIN = 10  # steps, after which a damaged history is read again, in case it has been restored


class Calibrating:
    def __init__(self, session: "Session") -> None:
        """Made before the journal is, and before any reading arrives."""
        self._session = session
        self.history = History(session.rig.calibration_folder)
        self.in_force: dict[str, Calibration] = {}
        self.damaged: dict[str, str] = {}  # channels left blank, and why
        self.unused: dict[str, str] = {}  # channels whose calibration no longer fits them, and why
        self.watch = CalibrationWatch(session, self)
        self._held: dict[str, frozenset[str]] = {}
        self._waiting: deque[tuple[str, Calibration | None]] = deque()
        self._writing = threading.Lock()  # so that the history and the engine agree on which came last
        self._steps = 0
        for name in session.acquisition.converters if session.rig.rig.kind != "log" else ():
            self._load(name)
        self._take_waiting(lambda _: session.now())

    def withholds(self, channel: str) -> Quality:
        """Why a sound reading is not the process's value. It does no I/O."""
        if any(channel in names for names in list(self._held.values())):
            return Quality.CALIBRATING
        return Quality.WRONG_SCALE if channel in self.damaged else Quality.GOOD

    def busy(self, channel: str) -> bool:
        return channel in self._held

    def hold(self, channel: str, *, out_of_service: bool) -> bool:
        """For a wizard. A channel that is `out_of_service` is left blank, with all that sees its sensor.
        Says whether that blocks the pump."""
        session, label = self._session, self._session.channels[channel].label
        if self.busy(channel):
            refuse(session.log, f"Calibrating {label}", f"{label} is being calibrated already.")
        names = self._sharing_a_sensor(channel) if out_of_service else frozenset()
        self._block_pump(f"calibrating:{channel}", label, names, f"{label} is being calibrated.")
        self._held[channel] = names
        return bool(session.control.pump and interlocks_on(session, names))

    def release(self, channel: str) -> None:
        self._held.pop(channel, None)
        self._unblock_pump(f"calibrating:{channel}")

    def save(self, calibration: Calibration) -> None:
        """Puts it in force, or only keeps it if it failed. This writes to the disk."""
        if calibration.accepted:
            with self._changing(calibration):
                self.history.add(calibration)
        else:
            self.history.add(calibration, put_in_force=False)
            self._session.log(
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
        self._take_waiting(lambda name: self._session.read(name).time)

    def step(self) -> None:
        """On the notices thread, about once a second."""
        self._steps += 1
        if self._steps % LOOK_AGAIN == 0:
            with self._writing:
                for name in self.damaged.keys() - {name for name, _ in list(self._waiting)}:
                    self._load(name)
        self.watch.step()

    def _load(self, name: str) -> None:
        session = self._session
        try:
            self.watch.voidings[name] = self.history.voidings(name, [])
            calibration = self.history.in_force(name)
        except CalibrationError as error:
            if name not in self.damaged:
                session.log(
                    "calibration", f"{session.channels[name].label} has no scale. {error}", unscaled=name
                )
            self.damaged[name] = str(error)
            self._note(name, None, session.now())
            return
        if calibration and (cause := misfit(calibration, session.channels[name])):
            self.unused[name], calibration = cause, None
        self._waiting.append((name, calibration))

    def _take_waiting(self, reached: Callable[[str], float]) -> None:
        session = self._session
        while self._waiting:
            name, calibration = self._waiting[0]
            since = reached(name) if math.isfinite(reached(name)) else session.now()
            if self._note(name, calibration, since) or calibration:
                session.acquisition.converters[name].use(calibration, since)
            if calibration:
                self.in_force = self.in_force | {name: calibration}
                self.unused.pop(name, None)
                words = f"calibration {calibration.id} of {calibration.when:%Y-%m-%d} is in force"
                session.log("calibration", f"{self._label(calibration)}: {words}", calibration=calibration.id)
            self.damaged.pop(name, None)
            self._waiting.popleft()

    def _note(self, name: str, calibration: Calibration | None, since: float) -> bool:
        """Writes a span, unless the logbook says the same already, as that of a test that goes on may."""
        logbook = self._session.logbook
        noted = logbook.calibration_at(name, math.inf)
        if changed := (noted and noted["id"]) != (calibration and calibration.id):
            logbook.write(CalibrationSpan(name, since, calibration.to_dict() if calibration else None))
        return changed

    @contextmanager
    def _changing(self, calibration: Calibration) -> Iterator[None]:
        """A slip of unit would move an interlock's level, so no scale changes under a pump that it guards."""
        name, label = calibration.channel, self._label(calibration)
        if cause := misfit(calibration, self._session.channels[name]):
            raise CalibrationError(f"That calibration cannot be used for {label}: {cause}.")
        with self._writing:
            self._block_pump("new scale", label, frozenset([name]), f"The scale of {label} is being changed.")
            try:
                yield
                self._waiting.append((name, calibration))
            finally:
                self._unblock_pump("new scale")

    def _block_pump(self, key: str, label: str, names: frozenset[str], reason: str) -> None:
        session = self._session
        if not ((pump := session.control.pump) and (interlocks := interlocks_on(session, names))):
            return
        if not pump_turning(session):
            pump.inhibit(key, reason)
            if not pump_turning(session):  # a start may have slipped in ahead of the block
                return
            pump.release(key)
        objection = f"{label} guards the running pump ({', '.join(interlocks)}). Stop the pump first."
        refuse(session.log, f"Calibrating {label}", objection)

    def _unblock_pump(self, key: str) -> None:
        if pump := self._session.control.pump:
            pump.release(key)

    def _sharing_a_sensor(self, channel: str) -> frozenset[str]:
        """Its other sources, and the other half of a pair, which hangs on the same closed tappings."""
        channels, names = self._session.rig.channels, {channel}
        for each in channels.values():
            if each.pair and channel in each.pair:
                names.update(each.pair)
        hart = self._session.transmitters.sources
        transmitters = {
            one for name in names for one in (channels[name].transmitter, channels[name].instrument)
        }
        return frozenset(
            name
            for name, each in channels.items()
            if name in names
            or each.agrees_with in names
            or name == channels[channel].agrees_with
            or {each.transmitter, each.instrument} & transmitters & hart.keys()
        )

    def _label(self, calibration: Calibration) -> str:
        return self._session.channels[calibration.channel].label
