"""Any simulated rig, its session and its window, all in one thread on a clock that the test winds."""

import gc
import random
from concurrent.futures import Future, wait
from contextlib import contextmanager

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from daq.engine.door import Door
from daq.engine.session import Session
from daq.link.live import LiveTest
from daq.model.clock import ManualClock
from daq.model.samples import Block
from daq.rig.templates import template
from gui import theme
from gui.connection import Live
from gui.live.window import LiveWindow
from simulators.options import Options
from simulators.rigs import build
from tests.support.control_rig import FakeLink, FakeOutputs
from tests.support.rigs import edited

SWEEPS = {"bbtv": 0.125, "hose": 0.15, "cavity": 0.25}  # s, about as in the rig files
SCREEN = (1366, 700)  # what 1366×768 leaves


class Stepped:
    """Only the wires are left out. `plant` is the truth, and the operator's hands."""

    def __init__(self, folder, name="pump", edit=None, details=None, **options):
        pumped = name != "bbtv"
        self.plant = build(Options(name, sensor_errors=0.0, **{"drive": "hand"} if pumped else {}, **options))
        self.clock, self.link, self._outputs = ManualClock(), FakeLink(), FakeOutputs()
        self._sweep, self._dice = SWEEPS.get(name, 0.5), random.Random(0)

        def simulated(document):
            document["rig"]["simulated"] = True
            if edit:
                edit(document)

        rig = edited(template(name), simulated, folder / "rig.toml")
        rig.path.write_text(rig.text, encoding="utf-8")
        fluid = {"fluid": self.plant.plant.fluid.name, "density": self.plant.truth()["density"]}
        self.session = session = Session(
            rig, folder / "test.h5", self.clock, fluid if details is None else details
        )
        session.submit = _at_once
        self.pump, self.valve = session.control.pump, session.control.valve
        if self.pump:
            self.pump._link = self.link
        if self.valve:
            self.valve._outputs = self._outputs
            self.plant.set("valve_mode", "powered")
        for instrument, source in session.sources.items():
            source.report_online(instrument, "simulated")
        self.door = Door(session)
        self.wait(2)

    @property
    def guide(self):
        return self.door.status().guide

    def step(self):
        plant, session, link = self.plant, self.session, self.link
        if self.pump:
            plant.set("hand_speed", link.reference if link.driven else 0.0)
        if self.valve:
            plant.dau.outputs[304] = self._outputs.values[304]
        plant.advance(self._sweep, step=min(self._sweep / 2, 0.1))
        self.clock.time += self._sweep
        now, truth = self.clock.time, plant.truth()
        link.poll(now, truth.get("speed", 0.0))
        for name, channel in session.rig.channels.items():
            if channel.input.isdigit() and channel.si != "K":
                raw = plant.dau.inputs[int(channel.input)](plant.plant.now)
            elif channel.instrument:
                raw = truth.get("temperature" if channel.si == "K" else channel.agrees_with or name, 0.0)
                raw *= self._dice.gauss(1, 2e-4)  # with no noise at all, any change is a spike
            else:
                continue
            session.acquisition.readings(name, Block.of(now, raw))
        self.door.guard.beat()
        session._step_engine()
        session._step_test()

    def wait(self, seconds):
        end = self.clock.time + seconds
        self.until(lambda: self.clock.time >= end, seconds + 1)

    def until(self, condition, limit=120):
        end = self.clock.time + limit
        while not condition():
            assert self.clock.time < end, (self.guide, self.session.logbook.events[-3:])
            self.step()

    def run_plan(self, plan):
        self.session.start_plan(plan).result()

    @contextmanager
    def window(self, size=SCREEN):
        """It is refreshed only by `look`. The test needs the `qapp` fixture."""
        gc.disable()
        theme.apply_theme()
        window = LiveWindow(Live(_InProcess(self), self.plant))
        window._timer.stop()
        window.showNormal()
        window.resize(*size)
        try:
            yield window
        finally:
            window.hide()
            window.deleteLater()
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
            gc.enable()
            gc.collect()


def look(window):
    """Brings the window up to date."""
    window.test.status = window.test.door.status()
    window.refresh()
    QApplication.processEvents()
    return window


def _at_once(job):
    done = Future()
    try:
        done.set_result(job())
    except Exception as error:
        done.set_exception(error)
    return done


class _InProcess(LiveTest):
    silent_for, connected = 0.0, True

    def __init__(self, rig):
        session, self.door = rig.session, rig.door
        self.header, self.rig, self.logbook = session.header, session.rig, session.logbook
        self._traces, self.now, self.status = session.acquisition.traces, session.now, rig.door.status()

    def send(self, command):
        wait([answer := self.door.send(command)], 0.0 if type(command).__name__.startswith("Read") else 30)
        self.status = self.door.status()
        return answer
