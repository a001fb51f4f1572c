"""The jobs of a hand-held communicator, in SI. A value that cannot be sent raises ValueError."""

import contextlib
import math
import struct
from typing import Self

from drivers.errors import InstrumentError, RefusedError
from drivers.hart import text, units
from drivers.hart.master import Master, NoReplyError
from drivers.hart.replies import Configuration, Identity, Measurement, Reply
from drivers.hart.status import Status, caution

TEST_CURRENTS = (0.0032, 0.0225)
LARGEST_TRIM = 0.0005
ZERO_TOLERANCE = 0.005  # of span
WRITES = (18, 34, 35, 40, 43, 44, 45, 46)


class NotStoredError(InstrumentError):
    """The transmitter acknowledged a write, but reading back shows something else."""


class HartTransmitter:
    def __init__(self, master: Master, identity: Identity, status: Status) -> None:
        self.master = master
        self.identity = identity
        self.status = status  # from the latest reply
        self.restarted = Status.COLD_START in status  # kept, as only one reply shows it
        self.cautions: list[str] = []  # warnings that came with writes, until someone takes them
        self._asked_once: dict[int, bytes] = {}  # by command; until the configuration is read again

    @classmethod
    def identify(cls, master: Master, polling_address: int = 0, *, retry: bool = True) -> Self:
        try:
            reply = master.ask(bytes([polling_address]), 0, retry=retry)
        except NoReplyError:
            raise NoReplyError(
                f"Nothing answers at HART address {polling_address} on {master.modem.name}. Check the loop's "
                "power, the modem's clips, the load resistor (230 to 1100 ohm), address and rts_keying. "
                "The transmitter may have no HART: if so, read its 4-20 mA signal instead."
            ) from None
        return cls(master, Identity.decode(reply), reply.status)

    def measure(self, *, pv: bool = True, current: bool = True) -> Measurement:
        """Asks with the shortest command that carries what is wanted."""
        return Measurement.decode(self._ask(1 if not current else 3 if pv else 2), self._unit)

    def read_configuration(self) -> Configuration:
        self._asked_once.clear()
        return Configuration.decode(self.identity, self._ask(13), self._ask(14), self._ask(15), self._unit)

    def is_parked(self, polling_address: int) -> bool:
        """Its current is fixed for good, and not for a loop test. From HART 6 on that is a setting of its
        own, at any address."""
        if self.identity.revision == 5:
            return polling_address != 0
        if Status.CURRENT_FIXED not in self.status:
            self._asked_once.pop(7, None)
            return False
        mode = self._newer_setting(7)[1:2]
        return mode == b"\0" if mode else polling_address != 0

    def read_more_status(self) -> bytes:
        """The maker's own status bytes; empty if the transmitter has none."""
        try:
            return self._ask(48).data
        except RefusedError:
            return b""

    def clear_changed_flag(self) -> bool:
        """False if the flag stays set, as it does on a write-protected transmitter."""
        try:
            return Status.CONFIGURATION_CHANGED not in self._ask(38).status
        except RefusedError:
            return False

    def set_tag(self, tag: str, descriptor: str | None = None) -> None:
        """Small letters become capitals. The date is kept, and so is the descriptor unless one is given."""
        label = text.pack(tag, 8) + (b"" if descriptor is None else text.pack(descriptor, 16))
        (old,) = self._ask(13).fields("21s")
        day, month = old[18:20]
        valid = 1 <= day <= 31 and 1 <= month <= 12  # some leave the factory with a date they would refuse
        self._ask(18, label + old[len(label) : 18] + (old[18:] if valid else bytes([1, 1, 0])))
        _verify("tag", self._ask(13).data.startswith(label))

    def set_range(self, lower: float, upper: float) -> None:
        if not (abs(lower) < 1e12 and abs(upper) < 1e12) or lower == upper:
            raise ValueError("A range needs two different numbers, within the sensor's limits.")
        unit = self._range_unit()
        if not unit.si:
            raise ValueError(
                f"The transmitter is set to {unit.name}, which is not known here. Set its unit first."
            )
        wanted = unit.from_si(upper), unit.from_si(lower)
        self._ask(35, struct.pack(">Bff", unit.code, *wanted))
        code, *stored = self._ask(15).fields(">2xBff")
        tolerance = 1e-4 * abs(wanted[0] - wanted[1])
        _verify("range", code == unit.code and math.dist(wanted, stored) <= tolerance)

    def set_unit(self, name: str) -> None:
        present = self._range_unit()
        choices = units.choices(present.si, present.name)
        if name not in choices:
            raise ValueError(
                f"{name!r:.40} is not a unit for this transmitter. Choose from: {', '.join(choices)}."
            )
        self._ask(44, bytes([choices[name].code]))
        _verify("unit", self.measure(current=False).unit == choices[name])

    def set_damping(self, seconds: float) -> None:
        """A transmitter that has fixed steps takes the nearest, and says so with a warning."""
        if not 0 <= seconds <= 1000:
            raise ValueError("Damping must be from 0 to 1000 s.")
        reply = self._ask(34, struct.pack(">f", seconds))
        promised = reply.fields(">f")[0] if reply.code else seconds
        _verify(
            "damping", math.isclose(self._ask(15).fields(">11xf")[0], promised, rel_tol=1e-3, abs_tol=1e-3)
        )

    def zero(self) -> float:
        """Make the present reading zero, and return what it reads afterwards."""
        code, upper, lower = self._ask(15).fields(">2xBff")
        tolerance = ZERO_TOLERANCE * abs(upper - lower) * self._unit(code).factor
        self._ask(43)
        readings = (self.measure(current=False).pv for _ in range(8))  # damping and noise need a few
        after = next((reading for reading in readings if abs(reading) <= tolerance), math.nan)
        _verify("zero", not math.isnan(after))
        return after

    def fix_current(self, amperes: float) -> None:
        check_test_current(amperes)
        self._ask(40, struct.pack(">f", amperes * 1000))
        now = self.measure(pv=False)
        _verify("fixed current", Status.CURRENT_FIXED in now.status and abs(now.current - amperes) < 2e-5)

    def release_current(self) -> None:
        self._ask(40, bytes(4))
        _verify("release of its current", Status.CURRENT_FIXED not in self.measure(pv=False).status)

    def trim(self, level: float, measured: float) -> None:
        """With the current fixed at `level`, 4 or 20 mA, tell the transmitter what a meter reads."""
        if level not in (0.004, 0.020):
            raise ValueError("Start a loop test at exactly 4 or 20 mA before trimming.")
        if not abs(measured - level) <= LARGEST_TRIM:
            raise ValueError(
                f"{measured * 1000:g} mA is too far from {level * 1000:g} mA to trim. Check the meter."
            )
        # Sent once only: if just the reply were lost, a second try would correct the output twice.
        reply = self._ask(45 if level == 0.004 else 46, struct.pack(">f", measured * 1000), retry=False)
        _verify("trim", abs(reply.fields(">f")[0] / 1000 - measured) < 1e-5)

    def _range_unit(self) -> units.Unit:
        return self._unit(self._ask(15).fields(">2xB")[0])

    def _unit(self, code: int, variable: int = 0) -> units.Unit:
        classes = self._newer_setting(8) if code in units.BY_CLASS else b""
        return units.by_code(code, classes[variable] if variable < len(classes) else 0)

    def _newer_setting(self, command: int) -> bytes:
        """The reply to a command that came with HART 6; empty if the transmitter lacks it."""
        if command not in self._asked_once:
            data = b""
            with contextlib.suppress(RefusedError):
                data = self._ask(command).data if self.identity.revision >= 6 else b""
            self._asked_once[command] = data
        return self._asked_once[command]

    def _ask(self, command: int, data: bytes = b"", *, retry: bool = True) -> Reply:
        preambles = min(max(5, self.identity.preambles), 20)
        reply = self.master.ask(self.identity.address, command, data, preambles=preambles, retry=retry)
        self.status = reply.status
        self.restarted |= Status.COLD_START in reply.status
        if reply.code and command in WRITES:
            self.cautions.append(caution(command, reply.code))
        return reply


def check_test_current(amperes: float) -> None:
    lowest, highest = TEST_CURRENTS
    if not lowest <= amperes <= highest:
        raise ValueError(f"A loop test needs a current from {lowest * 1000:g} to {highest * 1000:g} mA.")


def _verify(what: str, stored: bool) -> None:
    if not stored:
        raise NotStoredError(
            f"The transmitter accepted the {what}, but reading back shows something else. "
            "Read it again, and check its write protection."
        )
