"""Reconfiguring or closing a serial port garbles bytes that a USB adapter has not sent yet."""

import contextlib
import os
import time

import pytest
import serial

from drivers import visa
from drivers.dau.unit import Dau
from drivers.errors import InstrumentError, LineError
from drivers.hart.modem import Modem
from drivers.modbus.bus import Bus
from simulators.dau import Dau34970A
from simulators.server import Server
from simulators.wire import Line

terminals = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")


class Deaf(Line):
    def receive(self, data):
        pass


@pytest.fixture
def garbled(monkeypatch):
    """Whatever was written, and had neither had its time on the wire nor an answer, at such a moment."""
    found, leaving = [], []

    def wrap(name, note):
        real = getattr(serial.Serial, name)
        monkeypatch.setattr(
            serial.Serial, name, lambda port, *given, **more: note(port, real, *given, **more)
        )

    def write(port, real, data):
        leaving.append((time.perf_counter() + len(data) * 10 / port.baudrate, data))
        return real(port, data)

    def read(port, real, *size):
        if data := real(port, *size):
            leaving.clear()
        return data

    def disturb(port, real, **more):
        found.extend(data for until, data in leaving if time.perf_counter() < until)
        with contextlib.suppress(Exception):  # a pseudo-terminal refuses parity
            real(port, **more)

    for name, note in {"write": write, "read": read, "_reconfigure_port": disturb, "close": disturb}.items():
        wrap(name, note)
    return found


@contextlib.contextmanager
def terminal(line):
    server = Server([line])
    path = server.terminal(line)
    with server:
        yield path


@terminals
def test_the_34970as_stop_and_its_last_words_leave_undisturbed(garbled):
    unit = Dau34970A({}, baud=0)
    with terminal(unit) as path:
        dau = Dau(visa.VisaPort(f"ASRL{path}::INSTR", baud=1200, flow_control="none"))
        dau.port.open()
        dau.take_over()
        dau.set_output(301, 7, sweep_time=0.5)
        dau.port.device_clear()
        dau.fetch(10, transfer_time=0.2)
        dau.release()
        dau.port.close()
    assert unit.outputs[301] == 7 and garbled == []


@terminals
def test_a_modbus_write_leaves_undisturbed(garbled):
    with terminal(Deaf()) as path:
        bus = Bus(path, 1200, "N")
        bus.open()
        with pytest.raises(InstrumentError):
            bus.device(1, 0.01).write(0, 0)
        bus.close()
    assert garbled == []


@terminals
def test_a_hart_frame_leaves_undisturbed(garbled):
    with terminal(Deaf()) as path:
        modem = Modem(path)
        modem.open()
        modem.send(bytes(20))
        modem.receive()
        modem.close()
    assert garbled == []


@pytest.mark.parametrize(
    ("resource", "library", "words"),
    [
        ("USB0::0x0957::0x2007::MY1::INSTR", "@py", "PyUSB"),
        ("GPIB0::9::INSTR", "@py", "adapter maker's software"),
        ("ASRL1::INSTR", "@nothing", "cannot be loaded"),
    ],
)
def test_missing_software_is_named(monkeypatch, resource, library, words):
    monkeypatch.setattr("pyvisa_py.sessions.Session.iter_valid_session_classes", lambda: iter(()))
    with pytest.raises(LineError, match=words):
        visa.VisaPort(resource, library=library).open()
