"""From a rig to a test in progress."""

from pathlib import Path
from typing import Any

from daq.engine.door import Door
from daq.engine.session import Session
from daq.link.live import LiveTest
from daq.rig.model import Rig


def launch(
    rig: Rig, out: Path | None = None, details: dict[str, Any] | None = None, earlier: Path | None = None
) -> LiveTest:
    session = Session(rig, out, details=details, earlier=earlier)
    session.start()
    return Door(session)
