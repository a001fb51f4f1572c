"""Drives that cannot report for themselves, behind the face of one that can."""

import math
from collections.abc import Callable

from daq.control.context import Context
from daq.model.samples import Quality
from daq.rig.control import PumpSettings
from daq.sources.links import DriveStatus, Outputs


class HandDrive:
    """A drive that only the operator can work. The speed channel says what it is doing."""

    def __init__(self, settings: PumpSettings, context: Context, excused: Callable[[str], bool]) -> None:
        self._settings, self._context, self._excused = settings, context, excused
        self._last: DriveStatus | None = None
        self.run_wanted = False

    @property
    def status(self) -> DriveStatus | None:
        channel = self._settings.speed_channel
        reading = self._context.read(channel)
        if reading.good and math.isfinite(reading.value):
            # The lower level for stopping keeps noise from looking like a start and a stop.
            was_turning = self._last is not None and self._last.running
            turning = abs(reading.value) > self._settings.at_rest_below * (0.5 if was_turning else 0.8)
            self._last = DriveStatus(reading.time, True, turning, False, reading.value, watchdog="off")
        elif not (reading.quality == Quality.PAUSED and self._excused(channel)):
            self._last = None
        return self._last

    def start(self, speed: float) -> None:
        self.run_wanted = True

    def stop(self) -> None:
        self.run_wanted = False

    def set_speed(self, speed: float) -> None:
        """The operator is told by the pump's notices."""

    def reset_fault(self) -> None:
        """No fault is ever reported."""

    def keep_alive(self) -> None:
        """There is no watchdog."""


class AnalogDrive(HandDrive):
    """Speed by a DAC, with a digital run line. The whole digital port belongs to it."""

    def __init__(
        self, settings: PumpSettings, context: Context, excused: Callable[[str], bool], outputs: Outputs
    ) -> None:
        super().__init__(settings, context, excused)
        self._outputs = outputs
        self._stop_byte = 0xFF if settings.run_level == "low" else 0x00
        self._run_byte = self._stop_byte ^ (1 << settings.run_bit)
        self._stop_sent: float | None = None  # set until the run line is read back as off
        self._alive = context.clock.now()
        outputs.watch(settings.run_output)

    @property
    def status(self) -> DriveStatus | None:
        status = super().status
        if status is None or not self._outputs.in_contact:
            return None
        # A shaft at rest proves nothing while the run line may still be on.
        running = status.running or self._stop_owed or self._left_on
        return DriveStatus(status.time, True, running, False, status.speed, watchdog="off")

    @property
    def _stop_owed(self) -> bool:
        return self._stop_sent is not None

    @property
    def _left_on(self) -> bool:
        """The run line is on, and not by our doing: an earlier test may have died with the pump running."""
        byte = self._outputs.read_back(self._settings.run_output)
        is_on = byte is not None and bool((int(byte) ^ self._stop_byte) >> self._settings.run_bit & 1)
        return is_on and not (self.run_wanted or self._stop_owed)

    def start(self, speed: float) -> None:
        self.run_wanted, self._stop_sent, self._alive = True, None, self._context.clock.now()
        self.set_speed(speed)
        self._outputs.set_byte(self._settings.run_output, self._run_byte)

    def set_speed(self, speed: float) -> None:
        settings = self._settings
        if self.run_wanted and settings.full_speed:
            volts = settings.full_voltage * speed / settings.full_speed
            self._outputs.set_voltage(settings.speed_output, volts)

    def stop(self) -> None:
        self.run_wanted = False
        self._outputs.set_byte(self._settings.run_output, self._stop_byte)
        self._outputs.set_voltage(self._settings.speed_output, 0.0)
        self._stop_sent = self._context.clock.now()

    def keep_alive(self) -> None:
        clock, outputs, sent = self._context.clock, self._outputs, self._stop_sent
        lapsed, self._alive = clock.now() - self._alive > clock.patience(3), clock.now()
        if self.run_wanted:
            if lapsed or self.status is None:
                self.stop()
        elif self._left_on:
            words = (
                "The drive's run line was found on, as an earlier test may have left it. It is switched off."
            )
            self._context.annunciator.announce("pump:run line", words, "warning")
            self.stop()
        elif sent is not None:
            if not outputs.in_contact:
                self._stop_sent = -math.inf  # it was dropped, so send it the moment contact returns
            elif outputs.read_back(self._settings.run_output) == self._stop_byte and sent > -math.inf:
                self._stop_sent = None
            elif clock.now() - sent > clock.patience(2):
                self.stop()
