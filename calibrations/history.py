"""Every calibration, roll-back, voiding and zero check of a rig. Entries are added and never changed."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from calibrations.errors import CalibrationError
from calibrations.fit import Shift, shift
from calibrations.ledger import Ledger, channels_in
from calibrations.record import Calibration
from calibrations.zero import ZeroCheck


class Drift(NamedTuple):
    calibration: Calibration
    shift: Shift  # from the first of the series


class RollBack(NamedTuple):
    calibration_id: str
    who: str
    when: datetime
    reason: str


class Voiding(NamedTuple):
    """Something has happened to the sensor since, such as a break in its supply."""

    calibration_id: str
    when: datetime
    reason: str


def why_void(calibration: Calibration, voidings: Iterable[Voiding]) -> str:
    """What voids one calibration voids the earlier ones too, so rolling back is no cure."""
    since = (
        each for each in voidings if each.calibration_id == calibration.id or each.when > calibration.when
    )
    return next((each.reason for each in since), "")


class History:
    """A damaged file raises CalibrationError. To list what is left, pass a list as `damaged`:
    the messages are then added to it."""

    def __init__(self, folder: Path) -> None:
        self.folder = Path(folder)

    def channels(self) -> list[str]:
        return channels_in(self.folder)

    def in_force(self, channel: str) -> Calibration | None:
        """Damage to any entry since it was put in force is an error, as that entry may have replaced it."""
        ledger = Ledger(self.folder, channel)
        for number in range(len(ledger), 0, -1):
            if (entry := ledger.read(number)).get("in_force"):
                return Calibration.from_dict(entry["calibration"])
        return None

    def all(self, channel: str, damaged: list[str] | None = None) -> list[Calibration]:
        """Oldest first, failed ones too."""
        return [
            Calibration.from_dict(each["calibration"])
            for each in self._entries(channel, "calibration", damaged)
        ]

    def get(self, id: str) -> Calibration:
        damaged: list[str] = []
        for channel in self.channels():
            for calibration in self.all(channel, damaged):
                if calibration.id == id:
                    return calibration
        raise CalibrationError(" ".join([f"There is no calibration '{id}' in {self.folder}.", *damaged[:3]]))

    def add(self, calibration: Calibration, *, put_in_force: bool = True) -> None:
        """A failed calibration can be kept, with `put_in_force=False`."""
        if put_in_force:
            _require_accepted(calibration)
        if any(each.id == calibration.id for each in self.all(calibration.channel, [])):
            raise CalibrationError(f"Calibration {calibration.id} is saved already. Roll back to use it.")
        entry = {"kind": "calibration", "in_force": put_in_force, "calibration": calibration.to_dict()}
        Ledger(self.folder, calibration.channel).append(entry)

    def roll_back(self, id: str, who: str, when: datetime, reason: str = "") -> Calibration:
        """Puts a saved calibration in force, by a new entry that holds a copy of it."""
        calibration = self.get(id)
        _require_accepted(calibration)
        entry = {"kind": "roll back", "in_force": True, "who": who, "when": when.astimezone().isoformat()}
        Ledger(self.folder, calibration.channel).append(
            entry | {"reason": reason, "calibration": calibration.to_dict()}
        )
        return calibration

    def roll_backs(self, channel: str, damaged: list[str] | None = None) -> list[RollBack]:
        return [
            RollBack(
                each["calibration"]["id"], each["who"], datetime.fromisoformat(each["when"]), each["reason"]
            )
            for each in self._entries(channel, "roll back", damaged)
        ]

    def add_zero_check(self, check: ZeroCheck) -> None:
        stored = asdict(check) | {"when": check.when.isoformat()}
        Ledger(self.folder, check.channel).append({"kind": "zero check", "check": stored})

    def zero_checks(self, channel: str, damaged: list[str] | None = None) -> list[ZeroCheck]:
        checks = [entry["check"] for entry in self._entries(channel, "zero check", damaged)]
        return [ZeroCheck(**check | {"when": datetime.fromisoformat(check["when"])}) for check in checks]

    def void(self, calibration: Calibration, when: datetime, reason: str) -> None:
        """It stays in force, for want of a better one, but is warned of from now on."""
        entry = {"kind": "voiding", "id": calibration.id, "when": when.astimezone().isoformat()}
        Ledger(self.folder, calibration.channel).append(entry | {"reason": reason})

    def voidings(self, channel: str, damaged: list[str] | None = None) -> list[Voiding]:
        return [
            Voiding(each["id"], datetime.fromisoformat(each["when"]), each["reason"])
            for each in self._entries(channel, "voiding", damaged)
        ]

    def drift(self, channel: str, damaged: list[str] | None = None) -> list[Drift]:
        """The accepted calibrations of the latest sensor at its latest range, each against the first."""
        accepted = sorted(
            (each for each in self.all(channel, damaged) if each.accepted), key=lambda c: c.when
        )
        series = [each for each in accepted if _set_up(each) == _set_up(accepted[-1])]
        return [Drift(each, shift(each, series[0], each.covered)) for each in series]

    def _entries(self, channel: str, kind: str, damaged: list[str] | None) -> Iterator[dict[str, Any]]:
        ledger = Ledger(self.folder, channel)
        for number in range(1, len(ledger) + 1):
            try:
                entry = ledger.read(number)
            except CalibrationError as error:
                if damaged is None:
                    raise
                damaged.append(str(error))
                continue
            if entry["kind"] == kind:
                yield entry


def _set_up(calibration: Calibration) -> tuple[object, ...]:
    return calibration.sensor_serial, calibration.transmitter_range, calibration.signal_unit, calibration.unit


def _require_accepted(calibration: Calibration) -> None:
    if not calibration.accepted:
        raise CalibrationError(f"A failed calibration cannot be put in force. {calibration.problems[0]}")
