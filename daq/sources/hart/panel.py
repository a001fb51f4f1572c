"""The hand-held communicator's jobs, for the window."""

import contextlib
import math
from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import TypeVar

from daq.errors import InputError, RefusedCommandError
from daq.sources.hart.changes import plain
from daq.sources.hart.device import Device
from daq.sources.hart.quality import trusted_pv
from drivers.errors import InstrumentError, RefusedError
from drivers.hart import Configuration, HartTransmitter, Identity, Measurement, Status
from drivers.hart.transmitter import check_test_current

LONGEST_TEST = 3600.0
# The writes that can make a reading wrong or late.
DISTURBING = ("range", "damping", "zero", "loop test", "trim")
T = TypeVar("T")
# Entered around such a write, with the transmitter's name and the job's. It may raise RefusedCommandError.
Guard = Callable[[str, str], contextlib.AbstractContextManager[None]]


@dataclass(frozen=True)
class Overview:
    identity: Identity
    configuration: Configuration
    measurement: Measurement
    status: list[str]  # in words; empty when all is well


class TransmitterPanel:
    """No method blocks, and all values are in SI. A future fails with InputError for a value that
    cannot be sent, RefusedCommandError while a hand-held is connected or the transmitter guards a
    running pump, or else InstrumentError."""

    def __init__(self, device: Device, paused: Callable[[], bool], guard: Guard) -> None:
        self._device = device
        self._paused = paused
        self._guard = guard

    @property
    def loop_test(self) -> float | None:
        """The current that was fixed from here, until its release is confirmed."""
        return self._device.test_current

    def read_all(self) -> Future[Overview]:
        def job(link: HartTransmitter) -> Overview:
            configuration, measurement = self._device.reread(), link.measure()
            words = measurement.status.words
            if Status.MORE_STATUS in measurement.status and (more := link.read_more_status()):
                words.append(f"the maker's status bytes are {more.hex(' ').upper()}")
            return Overview(link.identity, configuration, measurement, words)

        return self._submit(job)

    def read_pv(self, si_unit: str | None = None) -> Future[float]:
        """The primary variable, fit to be a reference: it fails if the transmitter doubts the value,
        or if it is not of the kind that `si_unit` measures."""
        return self._submit(lambda link: trusted_pv(link.measure(current=False), si_unit))

    def set_tag(self, tag: str, descriptor: str | None = None) -> Future[Configuration]:
        return self._configure("tag", lambda link: link.set_tag(tag, descriptor))

    def set_range(self, lower: float, upper: float) -> Future[Configuration]:
        return self._configure("range", lambda link: link.set_range(lower, upper))

    def set_unit(self, unit: str) -> Future[Configuration]:
        """`unit` is one of the configuration's `unit_choices`."""
        return self._configure("unit", lambda link: link.set_unit(unit))

    def set_damping(self, seconds: float) -> Future[Configuration]:
        return self._configure("damping", lambda link: link.set_damping(seconds))

    def zero(self) -> Future[float]:
        """Gives the reading afterwards."""

        def job(link: HartTransmitter) -> float:
            known = self._device.reread()
            before = trusted_pv(link.measure(current=False))
            after = link.zero()
            words = f"zeroed: it read {known.show(before)} and now reads {known.show(after)}"
            self._device.log("command", words, setting="zero", old=before, new=after)
            self._device.reread(written="zero")
            return after

        return self._submit(job, writes="zero")

    def fix_current(self, amperes: float, seconds: float = 300.0) -> Future[None]:
        """Start a loop test, or change its current. It ends by itself after `seconds`."""
        device = self._device

        def job(link: HartTransmitter) -> None:
            check_test_current(amperes)
            if not 0 < seconds <= LONGEST_TEST:
                raise ValueError(f"A loop test must last more than 0 s and at most {LONGEST_TEST:g} s.")
            old = plain(link.measure(pv=False).current)
            # Noted before sending: the command may arrive though its reply is lost.
            previous, device.test_current = device.test_current, amperes
            try:
                link.fix_current(amperes)
            except RefusedError:
                if device.parked(link) or Status.CURRENT_FIXED not in link.measure(pv=False).status:
                    device.test_current = previous
                raise
            device.test_ends = device.source.clock.now() + seconds
            words = f"loop test: current fixed at {amperes * 1000:g} mA for up to {seconds:g} s"
            device.log("command", words, setting="loop_test", old=old, new=amperes)

        return self._submit(job, writes="loop test")

    def release_current(self) -> Future[None]:
        """Also frees a current that something else left fixed."""
        return self._submit(lambda _: self._device.release("asked for"), writes="release")

    def trim(self, measured: float) -> Future[None]:
        """During a loop test at 4 or 20 mA, correct that end of the output by what a meter reads."""

        def job(link: HartTransmitter) -> None:
            level = round(self._device.test_current or 0.0, 9)
            link.trim(level, measured)
            words = f"{level * 1000:g} mA output trimmed; the meter had read {measured * 1000:g} mA"
            self._device.log("command", words, setting="trim", old=measured, new=level)
            self._device.reread(written="trim")

        return self._submit(job, writes="trim")

    def _configure(self, what: str, write: Callable[[HartTransmitter], None]) -> Future[Configuration]:
        device = self._device

        def job(link: HartTransmitter) -> Configuration:
            device.reread()  # so that someone else's change is not logged as ours
            try:
                write(link)
            except InstrumentError:
                device.reread_at = -math.inf
                with contextlib.suppress(InstrumentError):  # it may have stored something all the same
                    device.reread(written=what)
                raise
            return replace(device.reread(written=what), warning=" ".join(link.cautions))

        return self._submit(job, writes=what)

    def _submit(self, job: Callable[[HartTransmitter], T], writes: str = "") -> Future[T]:
        device = self._device

        def guarded() -> T:
            if self._paused():
                raise RefusedCommandError("A hand-held is connected. Take it off and switch polling back on.")
            try:
                with self._guard(device.name, writes) if writes in DISTURBING else contextlib.nullcontext():
                    return job(device.connected())
            except ValueError as error:
                raise InputError(str(error)) from None
            except InstrumentError as error:
                if writes:
                    device.log("warning", f"the {writes} was not confirmed. {error}")
                    device.interrupt_test()
                raise
            finally:
                while device.link and device.link.cautions:
                    device.log("warning", device.link.cautions.pop(0))

        return device.source.submit(guarded)
