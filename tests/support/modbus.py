"""A flowmeter and a drive on one simulated line, with a source that talks to them."""

import contextlib
from types import SimpleNamespace

from daq.model.clock import Clock
from daq.sources.base import Input
from daq.sources.modbus.source import DriveSettings, FlowmeterSettings, ModbusSource
from simulators.modbus import Ifc300, ModbusLine, make_drive
from simulators.modbus.drives import MAKES
from simulators.motor import Motor
from simulators.server import Server
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

PROFILES = list(MAKES)
FLOW, BORE = 0.0125, 0.08
METER, DRIVE = 1, 2
RATINGS = {"full_speed": "3000 rpm", "rated_power": "45 kW", "rated_torque": "143.24 N m"}


@contextlib.contextmanager
def simulated_bus(profile="eaton-dg1", framing="rtu", speed=20.0, watchdog=3.0, terminal=False):
    motor = Motor(rated_speed=50.0, rated_power=45e3, ramp_time=2.0)
    meter, drive = Ifc300(lambda now: FLOW, BORE), make_drive(profile, motor, watchdog=watchdog)
    line = ModbusLine({METER: meter, DRIVE: drive}, framing=framing)
    server = Server([motor, meter, drive, line], speed=speed)
    scheme = "socket" if framing == "rtu" else "tcp"
    port = server.terminal(line) if terminal else f"{scheme}://127.0.0.1:{server.listen(line)}"

    def fault(part, name, on=True):
        with server.lock:
            part.set_fault(name, on)

    with server:
        yield SimpleNamespace(
            profile=profile,
            motor=motor,
            meter=meter,
            drive=drive,
            line=line,
            server=server,
            port=port,
            fault=fault,
        )


def make_source(rig, *, meter=None, drive=None, clock=None, **both):
    """`meter` and `drive` are further settings for each, or False to leave it out."""
    both = {"port": rig.port} | both
    instruments, inputs = {}, {}
    if meter is not False:
        instruments["meter"] = FlowmeterSettings(**both | {"address": METER} | (meter or {}))
    if drive is not False:
        table = {"address": DRIVE, "profile": rig.profile} | RATINGS | (drive or {})
        instruments["drive"] = DriveSettings(**both | table)
    for name, settings in instruments.items():
        inputs |= {each: Input(name, each, {}, unit) for each, unit in settings.units().items()}
    rig.sink = ListSink()
    rig.source = ModbusSource(instruments, inputs, clock or Clock(rig.server.speed), rig.sink)
    rig.link = rig.source.drive("drive") if "drive" in instruments else None
    return rig.source


@contextlib.contextmanager
def polling(rig, **settings):
    source = make_source(rig, **settings)
    source.start()
    try:
        yield source
    finally:
        source.close()


def watch_until(rig, condition, what="the condition"):
    """Waits as the control code does, keeping the link alive."""
    return wait_until(lambda: rig.link.keep_alive() or condition(), what)


def run_at(rig, speed):
    wait_until(lambda: rig.link.status and rig.link.status.ready, "a ready drive")
    rig.link.start(speed)
    watch_until(rig, lambda: (now := rig.link.status) and abs(now.speed - speed) < 0.06, "the speed")


def more_readings(rig, channel, count=3):
    target = len(rig.sink.good(channel)) + count
    wait = wait_until if rig.link is None else lambda *arguments: watch_until(rig, *arguments)
    wait(lambda: len(rig.sink.good(channel)) >= target, f"readings of {channel}")
