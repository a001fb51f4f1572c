"""The transmitters on one HART loop."""

import contextlib
import math
import re
import time
from collections.abc import Mapping
from typing import Literal

from pydantic import Field, field_validator

from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.model.settings import Seconds, validate
from daq.sources.base import CheckResult, Input, InstrumentSettings, Sink, Source
from daq.sources.hart.device import Device
from daq.sources.hart.panel import Guard, TransmitterPanel
from daq.sources.hart.quality import Measure, judge
from daq.sources.ports import port_for
from drivers.errors import InstrumentError, RefusedError
from drivers.hart import Configuration, HartTransmitter, Master, Modem, Status, units
from drivers.hart.replies import VARIABLES

EXCHANGE = 0.6  # one reading at 1200 baud, with the pause after it, s
SHORTEST_POLL = 0.2  # real seconds, so that a fast clock does not burn the processor
WATCH_EVERY = 5.0  # for a device with no channel, s
SHORTEST_WATCH = 0.5  # real seconds
CHECK_TIME = 8.0  # real seconds in which `check` may still start an exchange
CLOSING_TIME = 2.5  # real seconds for each of: the work in hand, a release, and a last try


class HartSettings(InstrumentSettings):
    type: Literal["hart"] = "hart"
    port: str
    address: int = Field(0, ge=0, le=63, strict=True)
    rts_keying: bool = False
    interval: Seconds = Field(0.5, gt=0, le=3600)
    timeout: Seconds = Field(0.6, ge=0.1, le=2)
    retries: int = Field(3, ge=0, le=5)

    @field_validator("port")
    @classmethod
    def _serial_or_socket(cls, port: str) -> str:
        port = port_for(port, "socket")
        if not port or ("://" in port and not re.fullmatch(r"socket://[^/?\s]+:\d{1,5}", port)):
            raise ValueError('give a serial port such as "COM4", or "socket://host:port".')
        return port.upper() if re.fullmatch(r"com\d+", port, re.IGNORECASE) else port

    @property
    def line(self) -> str:
        return self.port

    def raw_unit(self, wanted: Input) -> str:
        atmosphere = validate(Measure, dict(wanted.options), f"input {wanted.input}", "measure").atmosphere
        if atmosphere is not None and (wanted.unit != "Pa" or wanted.input == "current"):
            raise ValueError("only a pressure that is read digitally has an 'atmosphere'. Remove it.")
        if wanted.input == "current":
            return "A"
        if wanted.input not in VARIABLES:
            known = ", ".join(f"'{name}'" for name in VARIABLES)
            raise ValueError(f"a HART transmitter has no input '{wanted.input}'. Use {known} or 'current'.")
        if wanted.unit not in units.SI_UNITS:
            raise ValueError(f"HART gives no value in {wanted.unit}. Use 'current', with a calibration.")
        return wanted.unit


class HartSource(Source[HartSettings]):
    def __init__(
        self, instruments: Mapping[str, HartSettings], inputs: Mapping[str, Input], clock: Clock, sink: Sink
    ) -> None:
        super().__init__(instruments, inputs, clock, sink)
        loop, names = list(instruments.values()), " and ".join(instruments)
        if len({each.address for each in loop}) < len(loop):
            raise ValueError(f"{names} share {loop[0].port}, so each needs an address of its own.")
        if len({each.rts_keying for each in loop}) > 1:
            raise ValueError(f"{names} share one modem, so they need the same rts_keying.")
        self._modem = Modem(loop[0].port, rts_keying=loop[0].rts_keying)
        self._master = Master(
            self._modem,
            timeout=max(each.timeout for each in loop),
            retries=max(each.retries for each in loop),
            speed=clock.speed,
            tap=self.tap,
            notice=self._notice,
            between=self._keep_reading,
        )
        self._devices = {
            name: Device(name, each.address, self, self._master) for name, each in instruments.items()
        }
        self.guard: Guard = lambda name, job: contextlib.nullcontext()
        self._hand_held = False
        self._paused = False  # the loop's thread has acted on `_hand_held`
        self._catching_up = False
        self._junk_noted = False

    def transmitter(self, name: str) -> TransmitterPanel:
        return TransmitterPanel(self._devices[name], lambda: self._hand_held, self.guard)

    def configuration(self, name: str) -> Configuration | None:
        """As last read, with no I/O."""
        return self._devices[name].configuration

    def current_fixed(self, name: str) -> bool:
        """True while the loop current may not be following the process: in a loop test, or in multidrop."""
        return self._devices[name].current_fixed

    def settings_unknown(self, name: str) -> bool:
        """True from when a hand-held is connected until the settings have been read again after it."""
        return self._hand_held or self._devices[name].left_alone

    @property
    def hand_held_connected(self) -> bool:
        return self._hand_held

    def hand_held(self, connected: bool) -> None:
        """Leave the loop to a hand-held, or take it back and read each device's settings again."""
        if connected == self._hand_held:
            return
        for device in self._devices.values():
            device.reread_at = -math.inf
            device.left_alone = device.configuration is not None  # one with no HART can never be read
            device.log("command", "polling paused for a hand-held" if connected else "polling resumed")
        self._hand_held = connected
        self.wake()

    def interval(self, channel: str) -> float:
        device = self._devices[self.inputs[channel].instrument]
        return self._round(device) + EXCHANGE * len(self._devices)

    def ask_to_close(self) -> None:
        if not self.closing:
            self._master.give_up_at = time.perf_counter() + CLOSING_TIME
        super().ask_to_close()

    def connect(self) -> None:
        self._paused = False
        self._modem.open()

    def poll(self) -> float:
        if self._hand_held:
            self._pause()
            return 0.5
        self._paused = False
        device = min(self._devices.values(), key=self._due)
        wait = self.clock.real(self._due(device) - self.clock.now())
        if wait > 0:
            return min(wait, 0.5)
        device.poll()
        if self._master.heard_junk and not self._junk_noted:  # once: many modems always add a byte or two
            self._junk_noted = True
            device.log("instrument", "stray bytes come with its replies, and are skipped")
        return 0.0

    def disconnect(self) -> None:
        if self.closing:
            self._master.give_up_at = time.perf_counter() + CLOSING_TIME
            self._end_loop_tests("the program is closing")
        self._modem.close()
        for device in self._devices.values():
            device.forget()

    def check(self) -> list[CheckResult]:
        self._master.give_up_at = time.perf_counter() + CHECK_TIME
        self._master.retries = min(self._master.retries, int(len(self._devices) <= 3))
        try:
            self._modem.open()
            return [self._check(device) for device in self._devices.values()]
        except InstrumentError as error:
            return [CheckResult(name, False, str(error)) for name in self._devices]
        finally:
            self._modem.close()

    def finish(self) -> None:
        if testing := self._testing():  # the port was down: one last try
            self._master.give_up_at = time.perf_counter() + CLOSING_TIME
            with contextlib.suppress(InstrumentError):
                self._modem.open()
                for device in testing:
                    with device.watched():
                        device.link = HartTransmitter.identify(self._master, device.address)
            self.disconnect()
        for device in self._testing():
            device.log("alarm", "its current may still be fixed by a loop test. Switch its power off and on.")

    def _check(self, device: Device) -> CheckResult:
        try:
            link = HartTransmitter.identify(self._master, device.address)
            now = link.measure()
            parked = device.parked(link)
            if len(self._devices) == 1 and not parked:  # its current may be a channel's signal
                with contextlib.suppress(RefusedError):
                    device.configuration = link.read_configuration()
        except InstrumentError as error:
            return CheckResult(device.name, False, str(error))
        verdicts = [judge(now, wanted, fixed=False, parked=parked) for wanted in device.inputs.values()]
        problems = [verdict.cause for verdict in verdicts if verdict.quality is not Quality.GOOD]
        problems += (now.status & (Status.MALFUNCTION | (0 if parked else Status.CURRENT_FIXED))).words
        (_, primary), *others = now.variables.items()
        parts = [
            str(link.identity),
            f"reads {primary} at {now.current * 1000:.3f} mA",
            *(f"{name} is {each}" for name, each in others),
            *dict.fromkeys(problems),
        ]
        return CheckResult(device.name, not problems, "; ".join(parts))

    def _period(self, device: Device) -> float:
        if not device.inputs:
            return max(WATCH_EVERY, SHORTEST_WATCH * self.clock.speed)
        return max(self.instruments[device.name].interval, SHORTEST_POLL * self.clock.speed)

    def _round(self, device: Device) -> float:
        """The period that the wire can really give."""
        return max(self._period(device), EXCHANGE * len(self._devices))

    def _due(self, device: Device) -> float:
        return device.due(self._period(device))

    def _keep_reading(self) -> None:
        """Between the exchanges of a long job, read any channel that would otherwise go stale."""
        if self._catching_up or self._hand_held or self.closing:
            return
        self._catching_up = True
        try:
            for device in self._devices.values():
                late = device.polled_at + self._round(device)
                if device.link and device.inputs and self.clock.now() > late:
                    with device.watched():
                        device.sample()
        finally:
            self._catching_up = False

    def _notice(self, address: bytes, trouble: str) -> None:
        for device in self._devices.values():
            if device.has_address(address):
                self.health[device.name].errors += 1
                device.warn(trouble)

    def _pause(self) -> None:
        if not self._paused:
            self._paused = True
            self._end_loop_tests("a hand-held is being connected")
            for channel in self.inputs:
                self.sink.gap(channel, Quality.PAUSED)

    def _testing(self) -> list[Device]:
        return [device for device in self._devices.values() if device.test_current is not None]

    def _end_loop_tests(self, why: str) -> None:
        for device in self._testing():
            device.interrupt_test()  # if this release fails, it is tried again at the next contact
            try:
                device.release(why)
            except InstrumentError as error:
                device.warn(f"the loop test could not be ended yet. {error}")
