"""Sessions on simulated rigs, and on no instruments at all."""

from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import tomlkit

from cli import simulated
from cli.operators.script import Operator
from daq.engine.door import Door
from daq.engine.session import Session
from daq.rig.model import parse_rig
from simulators.bench import Bench
from tests.support.waiting import wait_until


class Running(NamedTuple):
    session: Session
    bench: Bench

    def ready(self):
        """Waits until the pump may be started."""
        pump = self.session.control.pump
        wait_until(lambda: pump.state.stopped and not pump.state.objections, "the pump to be ready")
        return pump

    def client(self):
        return Door(self.session)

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
        with Session(described, details=fluid if details is None else details) as session:
            yield Running(session, simulation.bench)
