"""The alarm and interlock table in force."""

from collections.abc import Iterable, Mapping

from daq.control.alarm_changes import changes
from daq.control.annunciator import SET_ASIDE, Alarm, Level
from daq.control.context import Context, refuse
from daq.control.watch import Watch
from daq.errors import InputError
from daq.rig.control import AlarmSettings, check_alarms

LONGEST_BLINDNESS = 600.0
LONGEST_EASING = 3600.0
_BLIND, _EASED = f"{SET_ASIDE}blind", f"{SET_ASIDE}eased"


class Alarms:
    def __init__(self, table: list[AlarmSettings], context: Context, also_needed: Mapping[str, str]) -> None:
        """`also_needed` names what else depends on a channel for safety, by channel."""
        check_alarms(table, context.units)
        self._context, self._also_needed = context, also_needed
        self.table = tuple(table)
        self._watches = [Watch(row, context) for row in table if row.enabled]
        self._excused: frozenset[str] = frozenset()
        self._excused_until = 0.0
        self.eased: AlarmSettings | None = None  # stands in for the table's row of that name
        self._eased_until = 0.0
        self._running = False
        self._set_aside: dict[str, list[str]] = {}  # rows that a wizard would set off, by its key

    @property
    def state(self) -> tuple[Alarm, ...]:
        """Everything that stands, the gravest first."""
        return self._context.annunciator.standing

    @property
    def sounding(self) -> bool:
        return any(alarm.sounding for alarm in self.state)

    def acknowledge(self, key: str | None = None) -> None:
        """Silences one alarm, or all. A trip goes on blocking the pump until its cause has gone too."""
        with self._context.lock:
            self._context.annunciator.acknowledge(key)

    def notify(self, key: str, text: str, level: Level = "warning") -> None:
        """A notice that stands until `clear`. It may be repeated freely."""
        with self._context.lock:
            self._context.annunciator.show(key, text, level, latching=level == "trip")

    def announce(self, key: str, text: str, level: Level) -> None:
        """Something that is already over, and stays until it is acknowledged."""
        with self._context.lock:
            self._context.annunciator.announce(key, text, level)

    def clear(self, key: str) -> None:
        with self._context.lock:
            self._context.annunciator.clear(key)

    def replace(self, table: list[AlarmSettings]) -> None:
        """Puts another table in force, or raises InputError and keeps the old one. Unchanged rows keep
        their timers, and latched trips stay until they are acknowledged."""
        context = self._context
        try:
            check_alarms(table, context.units)
        except InputError as error:
            context.log("command", f"New alarm table refused: {error}", refused=True)
            raise
        with context.lock:
            self.end_easing()
            kept = {watch.row.name: watch for watch in self._watches if watch.row in table}
            for watch in self._watches:
                if watch.row.name not in kept:
                    watch.retire()
            self._watches = [kept.get(row.name) or Watch(row, context) for row in table if row.enabled]
            old, self.table = self.table, tuple(table)
            for change in changes(old, table):
                context.log("command", change.words, before=change.before, after=change.after)

    def ease(self, row: AlarmSettings, seconds: float, notice: str) -> None:
        """Watches `row` in place of the table's row of that name, for so long or until the pump stops."""
        context, command = self._context, f"Easing '{row.name}'"
        row.levels(context.units)
        with context.lock:
            if not 0 < seconds <= LONGEST_EASING:
                refuse(context.log, command, f"An interlock may be eased for up to {LONGEST_EASING:g} s.")
            if not self._running:
                refuse(context.log, command, "The pump is not running. Start it first.")
            if all(watch.row.name != row.name for watch in self._watches):
                refuse(context.log, command, "No alarm of that name is in use.")
            self.end_easing()
            self.eased, self._eased_until = row, context.clock.now() + seconds
            self._swap_in(row)
            context.log("command", notice, eased=row.to_table(), seconds=seconds)
            context.annunciator.show(_EASED, notice, "warning")

    def end_easing(self) -> None:
        with self._context.lock:
            if eased := self.eased:
                self.eased = None
                self._swap_in(next(row for row in self.table if row.name == eased.name))
                self._context.log("command", f"'{eased.name}' is back at its own levels.")
                self._context.annunciator.clear(_EASED)

    def _swap_in(self, row: AlarmSettings) -> None:
        old = next(watch for watch in self._watches if watch.row.name == row.name)
        old.retire()
        self._watches = [Watch(row, self._context) if watch is old else watch for watch in self._watches]

    def set_aside(self, key: str, channels: Iterable[str], reason: str) -> None:
        """Until `take_back`, no row on these channels is watched while the pump is at rest."""
        gone = set(channels)
        with self._context.lock:
            watches = [watch for watch in self._watches if not gone.isdisjoint(watch.row.channels)]
            names = [watch.row.name for watch in watches]
            if names:
                self._set_aside[key] = names
                text = f"While {reason}, these alarms are suspended: {'; '.join(names)}."
                self._context.annunciator.show(f"{SET_ASIDE}{key}", text, "warning")

    def take_back(self, key: str) -> None:
        with self._context.lock:
            self._set_aside.pop(key, None)
            self._context.annunciator.clear(f"{SET_ASIDE}{key}")

    def guards(self, channel: str) -> bool:
        """Whether an interlock needs this channel."""
        return bool(self.blinded_by([channel]))

    def blinded_by(self, channels: Iterable[str]) -> list[str]:
        """The interlocks that could not work without these channels."""
        gone = set(channels)
        rows = [w.row.name for w in self._watches if w.interlock and not gone.isdisjoint(w.row.channels)]
        return rows + [user for channel, user in self._also_needed.items() if channel in gone]

    def permit_blindness(self, channels: Iterable[str], seconds: float) -> None:
        """Lets a running pump go on for so long with these channels paused."""
        context, paused = self._context, frozenset(channels)
        if not 0 < seconds <= LONGEST_BLINDNESS:
            reason = f"Interlocks may be blind for up to {LONGEST_BLINDNESS:g} s. Give a time within that."
            refuse(context.log, "Permission to pause channels", reason)
        with context.lock:
            self._excused, self._excused_until = paused, context.clock.now() + seconds
            names = self.blinded_by(paused)
            text = f"Permission given to pause channels for {seconds:g} s."
            context.log("command", text, channels=sorted(paused), interlocks=names, seconds=seconds)
            context.annunciator.clear(_BLIND)
            if names:
                text = f"Interlocks blind for up to {seconds:g} s: {', '.join(names)}."
                context.annunciator.show(_BLIND, f"{text} Stay by the emergency stop.", "warning")

    def end_blindness(self) -> None:
        """Withdraws the permission, leaving the full scan a moment to come back."""
        context = self._context
        with context.lock:
            if self._excused:
                soon = context.clock.now() + context.clock.patience(3)
                self._excused_until = min(self._excused_until, soon)
                context.log("command", "Permission to pause channels withdrawn.")

    @property
    def blind_time_left(self) -> float:
        return max(self._excused_until - self._context.clock.now(), 0.0)

    def excused(self, channel: str) -> bool:
        return channel in self._excused and self.blind_time_left > 0

    def objections(self) -> list[str]:
        """Why the pump may not start. No permission covers starting blind."""
        reasons = [
            f"{alarm.text} {'Remove the cause.' if alarm.active else 'Acknowledge the trip.'}"
            for alarm in self._context.annunciator.trips
        ]
        for watch in self._watches:
            if watch.interlock and (missing := watch.missing(False, lambda _: False)):
                channel, quality = missing
                label = self._context.named(channel)
                reasons.append(
                    f"Type the {unset} first. The interlock '{watch.row.name}' cannot work without it."
                    if (unset := self._context.lacking(channel))
                    else f"{watch.row.name} needs a good reading of {label} (now {quality.words})."
                )
        return reasons

    def step(self, running_since: float | None) -> None:
        self._running = running_since is not None
        if self.eased and (not self._running or self._context.clock.now() >= self._eased_until):
            self.end_easing()
        if self._excused and not self.blind_time_left:
            self._excused = frozenset()
            self._context.annunciator.clear(_BLIND)
        pumping = self._running and self._context.has_pump
        aside = set() if pumping else {name for names in self._set_aside.values() for name in names}
        for watch in self._watches:
            if watch.row.name in aside:
                watch.rest()
            else:
                watch.step(running_since, self.excused)
