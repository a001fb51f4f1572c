"""A small pump rig for the control code: a drive, outputs, a valve and channels, on a manual clock."""

import math
import random
from bisect import bisect_left, bisect_right
from collections import defaultdict

import numpy as np

from daq.control.station import Control
from daq.model.clock import ManualClock
from daq.model.events import Event
from daq.model.samples import Quality, Reading, Samples
from daq.rig.channels import ChannelSettings
from daq.rig.control import AlarmSettings, PumpSettings, ValveSettings
from daq.sources.links import DriveStatus

RPM, LPS = 1 / 60, 1e-3
UNITS = {"speed": "rpm", "flow": "L/s", "pressure": "kPa", "temperature": "degC", "npsha": "m", "npshr": "m"}
DRIVE = {"drive": "vsd", "max_speed": "2100 rpm", "min_speed": "300 rpm", "ramp": "200 rpm/s"}
ANALOG = DRIVE | {"drive": "analog", "outputs": "dau", "full_speed": "3000 rpm"}
HAND = DRIVE | {"drive": "hand"}
VALVE = {"outputs": "dau"}
PRESSURE = ChannelSettings(
    unit="kPa", instrument="dau", input=101, signal=["1 V", "5 V"], range=["0 kPa", "800 kPa"]
)
OVERPRESSURE = {"name": "Overpressure", "channel": "pressure", "warn": "500 kPa", "trip": "600 kPa"}

# The share of full flow at each opening.
CHARACTERISTICS = {
    "linear": lambda x: x,
    "quick": lambda x: x / math.sqrt(0.1 + 0.9 * x * x),
    "equal percentage": lambda x: (30**x - 1) / 29,
}


class FakeLink:
    """Keeps the promises of DriveLink. `deaf` makes the drive ignore what it is sent."""

    def __init__(self):
        self.status, self.run_wanted, self.sent = None, False, []
        self.in_contact, self.deaf, self.faulted, self.local, self.ready = True, False, False, False, True
        self.watchdog, self.reference, self.driven, self.fed = "on", 0.0, False, 0

    def start(self, speed):
        self.sent.append(("start", speed))
        self.run_wanted, self.reference = True, speed

    def set_speed(self, speed):
        self.sent.append(("speed", speed))
        self.reference = speed

    def stop(self):
        self.sent.append(("stop", None))
        self.run_wanted, self.local = False, self.local and (self.deaf or not self.in_contact)

    def reset_fault(self):
        self.sent.append(("reset", None))
        self.faulted &= self.deaf

    def keep_alive(self):
        self.fed += 1

    def poll(self, now, speed):
        if self.faulted or not self.in_contact:
            self.run_wanted = False
        if not self.deaf:
            self.driven = self.run_wanted
        running = (self.driven or self.local or speed > 0) and not self.faulted
        status = DriveStatus(now, self.ready, running, self.faulted, speed, "overcurrent", self.watchdog)
        self.status = status if self.in_contact else None


class FakeOutputs:
    def __init__(self):
        self.in_contact, self.sent = True, []
        self.reset()

    def reset(self):
        self.values = {301: 0xFF, 304: 0.0, 305: 0.0}

    def set_voltage(self, channel, value):
        self.sent.append((channel, value))
        if self.in_contact:
            self.values[channel] = value

    set_byte = set_voltage

    def watch(self, channel):
        pass

    def read_back(self, channel):
        return self.values[channel] if self.in_contact else None


class Rig:
    """Also the host of a plan."""

    def __init__(self, pump=DRIVE, valve=None, alarms=(), *, tick=0.25, noise=0.0, shape="quick", seed=1):
        self.clock, self.link, self.dau = ManualClock(), FakeLink(), FakeOutputs()
        self.tick, self._noise, self._shape = tick, noise, CHARACTERISTICS[shape]
        self._random = random.Random(seed)
        self.events, self.points, self.rejections = [], [], {}
        self.values = {"pressure": 100e3, "temperature": 293.15, "npsha": 8.0, "npshr": 3.0}
        self.quality, self._samples = {}, defaultdict(lambda: ([], [], []))
        self.speed = self.flow = self._meter = self.hand_speed = 0.0
        self.opening = self.hand_opening = 1.0
        self.bad_raw = math.nan  # the raw reading of every bad sample
        self.unsteady, self._calm_since = "", 0.0
        self._drive, self._powered = (pump or {}).get("drive"), valve is not None
        self.control = Control(
            pump and PumpSettings(**pump),
            valve and ValveSettings(**valve),
            [AlarmSettings(**row) for row in alarms],
            units=UNITS,
            link=self.link,
            outputs={"dau": self.dau},
            read=self.read,
            recent=lambda channel, seconds: self.window(channel, self.clock.time - seconds, math.inf),
            clock=self.clock,
            log=self.log,
            channels={"pressure": PRESSURE},
        )
        self.pump, self.valve, self.alarms = self.control.pump, self.control.valve, self.control.alarms
        self.runner = None
        self.run(0.5)

    def log(self, kind, text, **data):
        self.events.append(Event(self.clock.time, kind, text, data))

    def logged(self, words):
        return [event for event in self.events if words in event.text]

    def standing(self):
        return {alarm.key: alarm for alarm in self.alarms.state}

    def running(self, speed=1200 * RPM):
        self.pump.start(speed)
        self.until(lambda: self.pump.state.at_speed)
        return self

    def run(self, seconds):
        for _ in range(max(round(seconds / self.tick), 1)):
            for _ in range(round(self.tick / 0.25)):
                self._move(0.25)
            self.control.step()
            if self.runner:
                self.runner.step()

    def until(self, condition, limit=120):
        """How long it took."""
        began = self.clock.time
        while not condition():
            assert self.clock.time - began < limit, self.events[-3:]
            self.run(self.tick)
        return self.clock.time - began

    @property
    def demand(self):
        if self._drive == "analog":
            return 0.0 if self.dau.values[301] & 1 else self.dau.values[305] / 10 * 3000 * RPM
        if self._drive == "hand" or (self.link.local and not self.link.faulted):
            return self.hand_speed
        return self.link.reference if self.link.driven and not self.link.faulted else 0.0

    def _move(self, dt):
        self.clock.time += dt
        most = 400 * RPM * dt
        self.speed = min(max(self.demand, self.speed - most), self.speed + most)
        wanted = self.dau.values[304] / 10 if self._powered else self.hand_opening
        self.opening += min(max(wanted - self.opening, -dt / 4), dt / 4)
        flow = 50 * LPS * self.speed / (2000 * RPM) * self._shape(self.opening)
        if abs(flow - self.flow) > 1e-7:
            self._calm_since = self.clock.time + 3
        self.flow = flow
        # The meter is damped by 1 s, which leaves a third of the scatter that goes in.
        self._meter += (flow + self._random.gauss(0, 2.83 * self._noise) - self._meter) * 0.221
        self.link.poll(self.clock.time, self.speed)
        if self.clock.time % 0.5 == 0:
            for channel, value in ({"speed": self.speed, "flow": self._meter} | self.values).items():
                self.sample(channel, value)

    def sample(self, channel, value, after=0.0):
        times, values, qualities = self._samples[channel]
        qualities.append(self.quality.get(channel, Quality.GOOD))
        times.append(self.clock.time + after)
        values.append(value if qualities[-1] is Quality.GOOD else math.nan)

    def read(self, channel):
        times, values, qualities = self._samples[channel]
        if not times:
            return Reading(0.0, math.nan, math.nan, Quality.STALE)
        return Reading(times[-1], values[-1], values[-1], qualities[-1])

    def window(self, channel, start, end):
        times, values, qualities = self._samples[channel]
        part = slice(bisect_left(times, start), bisect_right(times, end))
        value = np.array(values[part])
        raw = np.where(np.isnan(value), self.bad_raw, value)
        return Samples(np.array(times[part]), value, raw, np.array(qualities[part], np.uint8))

    def steady_since(self):
        return self._calm_since if self.clock.time > self._calm_since + 4 and not self.unsteady else None

    def why_not_steady(self):
        return self.unsteady

    def restart_steadiness(self):
        self._calm_since = max(self._calm_since, self.clock.time)

    def take_point(self, start, end, tags, rejected=""):
        flow = float(np.mean(self.window("flow", start, end).value))
        self.points.append({"start": start, "end": end, "flow": flow, "rejected": rejected} | tags)
        return len(self.points)

    def reject_point(self, point_id, reason):
        self.rejections[point_id] = reason
