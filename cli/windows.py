"""Opening the windows."""

from typing import TYPE_CHECKING

from cli.display import require_window
from daq.rig.titles import HOSE_WITH_DIGITISER

if TYPE_CHECKING:
    from cli.demonstration import Demonstration
    from gui.application import Application
    from gui.connection import Live


def application() -> "Application":
    require_window()
    from gui.application import Application

    return Application(_simulate)


def as_live(demonstration: "Demonstration") -> "Live":
    from gui.connection import Live

    return Live(demonstration.test, demonstration.bench, demonstration.close)


def _simulate(rig: str, operated: bool) -> "Live":
    from cli.demonstration import WATCHING_SPEED, Demonstration

    speed, digitiser = WATCHING_SPEED if operated else 1.0, rig == HOSE_WITH_DIGITISER
    return as_live(Demonstration("hose" if digitiser else rig, speed, operated=operated, digitiser=digitiser))
