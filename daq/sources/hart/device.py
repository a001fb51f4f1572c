"""One transmitter on a HART loop. Only the loop's thread calls these methods."""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

from daq.model.events import EventKind
from daq.model.samples import Block, Quality
from daq.model.wording import clock_text
from daq.sources.base import Source
from daq.sources.hart.changes import changes, settings_of
from daq.sources.hart.quality import Verdict, judge
from drivers.errors import InstrumentError, LineError, RefusedError
from drivers.hart import Configuration, HartTransmitter, Master, Status

# Each is a pair: session seconds, and the fewest real seconds however fast the clock runs.
SEARCH_EVERY = (5.0, 0.5)
REREAD_EVERY = (60.0, 10.0)  # a hand-held with a protocol of its own may not set the changed flag
REPEAT_WARNING_AFTER = (60.0, 10.0)


class Device:
    def __init__(self, name: str, address: int, source: Source[Any], master: Master) -> None:
        self.name, self.address, self.source, self.master = name, address, source, master
        self.inputs = {channel: each for channel, each in source.inputs.items() if each.instrument == name}
        self.link: HartTransmitter | None = None
        self.configuration: Configuration | None = None
        self.polled_at = -math.inf
        self.reread_at = -math.inf
        self.left_alone = False  # a hand-held has had it since its settings were read
        self.test_current: float | None = None  # set from before a loop test starts until its release is seen
        self.test_ends = math.inf
        self._fixed = False
        self._read_at = 0.0
        self._searched_at = -math.inf
        self._flag_stuck = False
        self._conditions: dict[str, bool] = {}  # those present, and whether each was logged
        self._warned_at: dict[str, float] = {}

    @property
    def current_fixed(self) -> bool:
        return self._fixed or self.test_current is not None

    def has_address(self, address: bytes) -> bool:
        return address in (bytes([self.address]), self.link and self.link.identity.address)

    def due(self, period: float) -> float:
        """The session time of the next `poll`."""
        if not self.link:
            return self._searched_at + self._span(SEARCH_EVERY)
        return min(self.polled_at + period, self.test_ends)

    def poll(self) -> None:
        with self.watched():
            if not self.link:
                self._find()
            if self.source.clock.now() >= self.test_ends:
                self.release("it was interrupted" if self.test_ends < 0 else "its time was up")
            if self.source.clock.now() >= self.reread_at:
                self._reread_if_allowed()
            self.sample()

    @contextlib.contextmanager
    def watched(self) -> Iterator[None]:
        """A device that fails goes offline alone. Only a failed port takes the others with it."""
        try:
            yield
        except LineError:
            raise
        except InstrumentError as error:
            self.forget()
            self._searched_at = self.source.clock.now()
            self.source.report_offline(self.name, str(error))

    def forget(self) -> None:
        """Whatever answers next may be another transmitter, or this one with other settings."""
        self.link, self._searched_at = None, -math.inf
        self.interrupt_test()

    def connected(self) -> HartTransmitter:
        if not self.link:
            raise InstrumentError(f"{self.name} is offline: {self.source.health[self.name].detail}")
        return self.link

    def sample(self) -> None:
        link, clock = self.connected(), self.source.clock
        began, self.polled_at = clock.now(), math.inf  # never overdue while it is being read
        kinds = {wanted.input for wanted in self.inputs.values()}
        try:
            # Only the reply that holds the current holds the further variables too.
            measurement = link.measure(pv=bool(kinds - {"current"}), current=bool(kinds - {"pv"}))
        except RefusedError as error:
            verdicts = dict.fromkeys(self.inputs, Verdict(math.nan, Quality.DEVICE_FAULT))
            conditions = [str(error).rstrip(".")]
        else:
            conditions = self._take_status(link)
            parked = self.parked(link)
            verdicts = {
                channel: judge(measurement, wanted, fixed=self.current_fixed, parked=parked)
                for channel, wanted in self.inputs.items()
            }
        self.polled_at = began
        self._note([*conditions, *(verdict.cause for verdict in verdicts.values() if verdict.cause)])
        taken = clock.now() - self.master.exchange_time * clock.speed / 2
        for channel, verdict in verdicts.items():
            self.source.deliver(channel, Block.of(taken, verdict.raw, verdict.quality))

    def reread(self, written: str = "") -> Configuration:
        """Read the configuration and log what differs. `written` names what we have just set ourselves."""
        link, was_stuck = self.connected(), self._flag_stuck
        new = None if Status.CONFIGURATION_CHANGED in link.status else link.read_configuration()
        flagged = Status.CONFIGURATION_CHANGED in link.status
        if flagged or new is None:  # cleared before reading, so that no later change is missed
            self._flag_stuck = not link.clear_changed_flag()
            new = link.read_configuration()
        old, self.configuration = self.configuration, new
        self._fixed |= Status.CURRENT_FIXED in link.status  # a hand-held may have left a loop test on
        since, self._read_at = self._read_at, self.source.clock.now()
        announced, self.left_alone = self.left_alone, False
        self.reread_at = self._read_at + self._span(REREAD_EVERY)
        found = settings_of(new)
        if old is None:
            words = ", ".join(f"{name} {found[name][1]}" for name in ("tag", "serial", "range", "damping"))
            self.log("instrument", words, **{name: value for name, (value, _) in found.items()})
            return new
        differences = changes(old, new)
        for setting, words, before, after in differences:
            text = words if written else f"{words}. This was done at the transmitter: check its calibration."
            data = {"setting": setting, "old": before, "new": after}
            if setting in ("range", "output") and not (written or announced):
                text += f" Readings of its current since {clock_text(since)} may be wrong."
                data["since"] = since
            self.log("command" if written else "warning", text, **data)
        if not differences and written in found:
            value, words = found[written]
            self.log(
                "command", f"{written} written, and is still {words}", setting=written, old=value, new=value
            )
        elif not differences and flagged and not (written or was_stuck):
            self.log(
                "warning",
                "a setting was changed at the transmitter, perhaps its zero. Check its calibration.",
            )
        return new

    def interrupt_test(self) -> None:
        if self.test_current is not None:
            self.test_ends = -math.inf

    def release(self, why: str) -> None:
        link = self.connected()
        try:
            link.release_current()
        except RefusedError:
            if Status.CURRENT_FIXED in link.measure(pv=False).status and not self.parked(link):
                raise
        old, self._fixed = self.test_current, self.parked(link)
        self.test_current, self.test_ends = None, math.inf
        self.log(
            "command", f"loop test ended and current released: {why}", setting="loop_test", old=old, new=None
        )

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.source.sink.log(kind, f"{self.name}: {text}", instrument=self.name, **data)

    def warn(self, text: str) -> bool:
        """Log a warning, unless it was given a moment ago."""
        now = self.source.clock.now()
        if now < self._warned_at.get(text, -math.inf) + self._span(REPEAT_WARNING_AFTER):
            return False
        self._warned_at[text] = now
        self.log("warning", text)
        return True

    def _find(self) -> None:
        # One try for a device known to be missing: the others on the loop wait while it is sought.
        retry = self.source.health[self.name].online is not False
        self.link = HartTransmitter.identify(self.master, self.address, retry=retry)
        self.link.restarted &= self.configuration is not None
        self.polled_at = math.inf  # no reading until its settings are known
        if self.test_current is not None:
            self.release("it was interrupted")
        self._take_status(self.link)
        self._reread_if_allowed()
        self.source.report_online(self.name, str(self.link.identity))

    def _reread_if_allowed(self) -> None:
        try:
            self.reread()
        except RefusedError as error:  # its readings are still worth having
            self._flag_stuck = True
            self.reread_at = self.source.clock.now() + self._span(SEARCH_EVERY)
            self.warn(f"its settings cannot be read. {error}")

    def parked(self, link: HartTransmitter) -> bool:
        return link.is_parked(self.address)

    def _take_status(self, link: HartTransmitter) -> list[str]:
        """Act on the latest status, and return the conditions that matter with or without a channel."""
        parked, changed = self.parked(link), Status.CONFIGURATION_CHANGED in link.status
        self._fixed = parked or Status.CURRENT_FIXED in link.status
        self._flag_stuck &= changed
        if link.restarted or (changed and not self._flag_stuck):
            self.reread_at = -math.inf
        if link.restarted:
            link.restarted = False
            self.warn(Status.COLD_START.words[0])
            self.interrupt_test()
        expected = parked or self.test_current is not None
        return (link.status & (Status.MALFUNCTION | (0 if expected else Status.CURRENT_FIXED))).words

    def _note(self, conditions: list[str]) -> None:
        for gone, logged in self._conditions.items():
            if logged and gone not in conditions:
                self.log("instrument", f"cleared: {gone}")
        self._conditions = {
            each: self._conditions.get(each) or self.warn(each) for each in dict.fromkeys(conditions)
        }

    def _span(self, limits: tuple[float, float]) -> float:
        return max(limits[0], limits[1] * self.source.clock.speed)
