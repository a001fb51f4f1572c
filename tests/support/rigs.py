"""Sessions on simulated rigs, and on no instruments at all."""

import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path

import tomlkit

from cli import simulated
from cli.operators.script import Operator
from daq.engine.door import Door
from daq.engine.session import Session
from daq.link.cards import Address
from daq.link.commands import Heartbeat
from daq.link.live import LiveTest
from daq.link.server import Server
from daq.rig.model import parse_rig
from tests.support.waiting import wait_until


class Running:
    """A session in the test's own process, so that a test can look inside it."""

    def __init__(self, session, bench):
        self.session, self.bench = session, bench
        self._client = None

    def ready(self):
        """Waits until the pump may be started."""
        pump = self.session.control.pump
        wait_until(lambda: pump.state.stopped and not pump.state.objections, "the pump to be ready")
        return pump

    def client(self):
        """Through the real link. A thread beats for it, since a test often holds up the window's own."""
        if self._client is None:
            self.server = Server(Door(self.session))
            self._client = LiveTest(Address(self.server.port, self.server.token), "guard")
            threading.Thread(target=self._beat, daemon=True).start()
            pump = self.session.control.pump
            wait_until(lambda: not (pump and pump.unguarded), "the first heartbeat")
        return self._client

    def _beat(self):
        while self._client.connected:
            self._client.send(Heartbeat(at_window=False))
            time.sleep(0.1)

    def close(self):
        if self._client:
            self.server.close()

    def operator(self):
        return Operator(self.client(), self.bench)

    def wait(self, seconds):
        end = self.session.now() + seconds
        wait_until(lambda: self.session.now() > end, timeout=30 + seconds)

    def said(self, words):
        return [event for event in self.session.logbook.events if words in event.text]


def edited(text, edit=None, path=Path("rig.toml")):
    """A rig from a rig file's text, after `edit` has changed its tomlkit document."""
    document = tomlkit.parse(text)
    if edit:
        edit(document)
    return parse_rig(tomlkit.dumps(document), path)


@contextmanager
def running(folder, rig="pump", *, speed=20, edit=None, details=None, **options):
    """A started session, with its rig file, calibrations and archive in `folder`."""
    with simulated.simulation(rig, speed=speed, **options) as simulation:
        described = edited(simulated.rig_text(simulation), edit, folder / "rig.toml")
        described.path.write_text(described.text, encoding="utf-8")
        fluid = {"fluid": simulation.fluid.name, "density": simulation.fluid.density}
        session = Session(described, details=fluid if details is None else details)
        with closing(Running(session, simulation.bench)) as rig, session:
            yield rig
