"""The meters and drives on one Modbus line."""

import contextlib
import math
import time
from collections.abc import Mapping

from daq.model.clock import Clock
from daq.model.samples import Block, Quality
from daq.sources.base import CheckResult, Input, Sink, Source
from daq.sources.links import DriveLink, NoDrive
from daq.sources.modbus.meter import ByOrder
from daq.sources.modbus.settings import DriveSettings, FlowmeterSettings, MeterSettings, ModbusSettings
from daq.sources.modbus.stations import (
    DriveStation,
    Ifc300Station,
    MeterStation,
    Readings,
    Station,
    UnnamedDrive,
)
from drivers.errors import InstrumentError, LineError
from drivers.modbus.errors import GaveWay, Restarting
from drivers.modbus.ports import network_address

__all__ = ["DriveSettings", "FlowmeterSettings", "MeterSettings", "ModbusSource"]

# Times here are real seconds.
SHORTEST_PERIOD = 0.01  # however fast a simulated clock runs
QUICKEST_EXCHANGE = 0.004
MISSES_TO_OFFLINE = 3
REPEAT_WARNING_AFTER = 60.0
STOP_ON_CLOSE = 8.0  # for the ramp down
STOP_ON_CLOSE_UNHEARD = 2.5  # when the drive does not answer
CHECK_WITHIN = 9.0
FLOATS_WATCHED = 1.0  # in a check
LONGEST_BESIDE_DRIVE = 1.0  # that one reading of a meter may hold the bus


class ModbusSource(Source[ModbusSettings]):
    def __init__(
        self,
        instruments: Mapping[str, ModbusSettings],
        inputs: Mapping[str, Input],
        clock: Clock,
        sink: Sink,
    ) -> None:
        from drivers.modbus.bus import Bus

        super().__init__(instruments, inputs, clock, sink)
        _refuse_clashes(instruments)
        first = next(iter(instruments.values()))
        self._bus = Bus(first.port, first.baud, first.parity[0].upper(), first.stop_bits)
        self._bus.silence = max(map(_silence, instruments.values()))
        self._stations = {name: self._station(name, each) for name, each in instruments.items()}
        self._drives = {name: each for name, each in self._stations.items() if isinstance(each, DriveStation)}
        self._wire_time = 25 * 11 / first.baud  # of a usual exchange
        if self._drives and not self._bus.is_tcp:
            self._refuse_slow_meters()
        self._bus.tap = self.tap
        self._bus.stop_waiting = lambda: any(each.link.stop_due for each in self._drives.values())
        self._drive_went_last = False
        self._warned_at: dict[str, float] = {}

    def drive(self, name: str) -> DriveLink:
        return self._drives[name].link if name in self._drives else NoDrive()

    def problem(self, channel: str) -> str:
        wanted = self.inputs[channel]
        return self._stations[wanted.instrument].problem_of(wanted.input)

    def by_order(self, channel: str) -> ByOrder | None:
        """A channel's last reading under each byte order, where its instrument has a register map."""
        wanted = self.inputs[channel]
        station = self._stations[wanted.instrument]
        return station.meter.by_order(wanted.input) if isinstance(station, MeterStation) else None

    def interval(self, channel: str) -> float:
        wanted = self.instruments[self.inputs[channel].instrument]
        exchanges = sum(each.exchanges for each in self._stations.values())
        each = (
            max(self._wire_time, QUICKEST_EXCHANGE * self.clock.speed) + self._bus.silence * self.clock.speed
        )
        return max(wanted.interval, exchanges * each, 2 * SHORTEST_PERIOD * self.clock.speed)

    def connect(self) -> None:
        self._bus.open()

    def disconnect(self) -> None:
        if not self.closing:  # otherwise the port is needed a little longer, to stop the drives
            self._bus.close()

    def report_offline(self, name: str, cause: str) -> None:
        self._stations[name].lose_contact()
        super().report_offline(name, cause)

    def ask_to_close(self) -> None:
        for station in self._drives.values():
            if station.link.commanded:
                station.link.stop()
        super().ask_to_close()

    def poll(self) -> float:
        for drive in self._drives.values():
            if drive.link.stop_due:
                self._send_stop(drive)
        now = time.monotonic()
        if due := [each for each in self._stations.values() if each.due <= now]:
            # Drives and meters take turns, so that neither a dead nor a busy one starves the other.
            station = min(
                due, key=lambda each: ((each.name in self._drives) == self._drive_went_last, each.due)
            )
            self._drive_went_last = station.name in self._drives
            with contextlib.suppress(GaveWay):
                self._serve(station)
        if self._bus.stop_waiting():
            return 0.0
        return max(min(each.due for each in self._stations.values()) - time.monotonic(), 0.0)

    def check(self) -> list[CheckResult]:
        deadline = time.monotonic() + CHECK_WITHIN
        try:
            self._bus.open()
            results = {name: _check(each, deadline) for name, each in self._stations.items()}
            self._watch_floats(results, deadline)
            return list(results.values())
        except LineError as error:
            return [CheckResult(name, False, str(error)) for name in self._stations]
        finally:
            self._bus.close()

    def _watch_floats(self, results: dict[str, CheckResult], deadline: float) -> None:
        """One in the wrong byte order looks sensible half the time, so it has to be seen to change."""
        until = min(time.monotonic() + FLOATS_WATCHED, deadline - FLOATS_WATCHED)
        meters = [each for each in self._stations.values() if isinstance(each, MeterStation)]
        while watched := [each for each in meters if each.meter.has_floats and results[each.name].ok]:
            time.sleep(FLOATS_WATCHED / 20)
            for station in watched:
                if time.monotonic() > until:
                    return
                results[station.name] = _check(station, deadline)

    def _station(self, name: str, settings: ModbusSettings) -> Station:
        device, wanted = self._bus.device(settings.address, settings.timeout), self._channels(name).values()
        if isinstance(settings, MeterSettings):
            return MeterStation(name, settings, device, self.clock, wanted)
        if isinstance(settings, FlowmeterSettings):
            return Ifc300Station(name, settings, device, self.clock, self.sink.log, wanted)
        assert isinstance(settings, DriveSettings)
        if not settings.profile:
            return UnnamedDrive(name, settings, "A drive")
        return DriveStation(name, settings, device, self.clock, self.sink.log, wanted, self.wake)

    def _refuse_slow_meters(self) -> None:
        for station in self._stations.values():
            seconds = station.exchanges * (self._wire_time + self._bus.silence)
            if isinstance(station, MeterStation) and seconds > LONGEST_BESIDE_DRIVE:
                raise ValueError(
                    f"reading {station.name} takes about {seconds:.1f} s, too long for the drive beside it "
                    "to wait. Read fewer registers, raise the baud rate, or give it a port of its own."
                )

    def _channels(self, name: str) -> dict[str, str]:
        return {channel: each.input for channel, each in self.inputs.items() if each.instrument == name}

    def _send_stop(self, station: DriveStation) -> None:
        station.due = 0.0  # its next turn repeats the stop, and counts the miss if there is one
        try:
            station.link.send_stop()
        except LineError:
            raise
        except (InstrumentError, GaveWay):
            self._drive_went_last = False

    def _serve(self, station: Station) -> None:
        began, strays = time.monotonic(), self._bus.stray_bytes
        try:
            readings = station.read()
        except LineError:
            raise
        except Restarting as restarting:
            station.due = time.monotonic() + self.clock.real(restarting.seconds)
            return
        except InstrumentError as error:
            self._miss(station, str(error))
            return
        station.failures = 0
        station.due = began + max(self.clock.real(station.settings.interval), SHORTEST_PERIOD)
        self.report_online(station.name, station.identity)
        self._pass_on(station, readings)
        if self._bus.stray_bytes > strays:
            self._warn(station, "has stray bytes around its replies", "Check the bus's bias and termination.")

    def _pass_on(self, station: Station, readings: Readings) -> None:
        name, problem = station.name, readings.problem
        if problem != station.problem:
            text = f"{name} cannot be trusted: {problem}" if problem else f"{name} reads properly again."
            self.sink.log("warning" if problem else "instrument", text, instrument=name)
            station.problem = problem
        if problem:
            self.health[name].detail = problem
        for channel, wanted in self._channels(name).items():
            value = readings.values[wanted]
            quality = Quality.GOOD if math.isfinite(value) else Quality.DEVICE_FAULT
            self.deliver(channel, Block.of(readings.time, value, quality))

    def _miss(self, station: Station, cause: str) -> None:
        station.failures += 1
        station.due = time.monotonic() + station.settings.timeout / 2  # a late reply may be on its way
        health = self.health[station.name]
        if health.online is not False and station.failures < MISSES_TO_OFFLINE:
            health.errors += 1
            self._warn(station, "missed a reading", f"The cause: {cause}")
            if health.online and station.failures == 1:
                for channel in self._channels(station.name):
                    self.sink.gap(channel)
            return
        self.report_offline(station.name, cause)
        station.due = time.monotonic() + station.BACK_OFF * station.settings.timeout
        if network_address(self._bus.name) and all(each.online is False for each in self.health.values()):
            self._bus.open()  # a gateway that has rebooted ignores the old connection without closing it

    def _warn(self, station: Station, what: str, advice: str) -> None:
        text, now = f"{station.name} {what}.", time.monotonic()
        if now - self._warned_at.get(text, -math.inf) > REPEAT_WARNING_AFTER:
            self._warned_at[text] = now
            self.sink.log("instrument", f"{text} {advice}", instrument=station.name)

    def finish(self) -> None:
        try:
            self._leave_stopped([each for each in self._drives.values() if each.link.commanded])
        finally:
            for station in self._drives.values():
                station.lose_contact()
            self._bus.close()

    def _leave_stopped(self, drives: list[DriveStation]) -> None:
        began = heard = time.monotonic()
        while drives and (now := time.monotonic()) < min(
            began + STOP_ON_CLOSE, heard + STOP_ON_CLOSE_UNHEARD
        ):
            for station in list(drives):
                if (stopped := self._has_stopped(station)) is not None:
                    heard = now
                if stopped:
                    drives.remove(station)
                    self.sink.log("command", f"{station.name} is stopped.", instrument=station.name)
            time.sleep(0.05 if drives else 0)
        for name in (station.name for station in drives):
            if self._drives[name].link.last_seen_stopped:
                self.sink.log("instrument", f"{name} was stopped when it last answered.", instrument=name)
            else:
                text = f"{name} has NOT confirmed that it stopped. Check the pump, and stop it by hand."
                self.sink.log("alarm", text, instrument=name)

    def _has_stopped(self, station: DriveStation) -> bool | None:
        """Sends stop. None if the drive does not answer."""
        station.link.stop()
        try:
            station.link.cycle()
        except GaveWay:
            return None
        except InstrumentError as error:
            if isinstance(error, LineError) or network_address(self._bus.name):
                with contextlib.suppress(LineError):
                    self._bus.open()
            return None
        return (status := station.link.status) is not None and not status.running


def _silence(settings: ModbusSettings) -> float:
    if isinstance(settings, DriveSettings) and settings.profile:
        return settings.loaded_profile.silence_ms / 1000
    return settings.silence if isinstance(settings, MeterSettings) else 0.0


def _check(station: Station, deadline: float) -> CheckResult:
    if time.monotonic() > deadline:
        return CheckResult(station.name, False, "not tried, as the others on its port took too long.")
    try:
        return CheckResult(station.name, True, f"{station.identity}: {station.check()}")
    except InstrumentError as error:
        return CheckResult(station.name, False, str(error))


def _refuse_clashes(instruments: Mapping[str, ModbusSettings]) -> None:
    (first_name, first), *_ = instruments.items()
    owners: dict[int, str] = {}
    for name, each in instruments.items():
        if (owner := owners.setdefault(each.address, name)) != name:
            raise ValueError(
                f"{owner} and {name} both have address {each.address} on {each.port}. Give one of them "
                "another, on the instrument and in the rig file."
            )
        for key in () if each.port.startswith("tcp://") else ("baud", "parity", "stop_bits"):
            if getattr(each, key) != getattr(first, key):
                raise ValueError(
                    f"{first_name} and {name} share {each.port} but differ in {key}. Set both instruments, "
                    "and the rig file, to the same."
                )
