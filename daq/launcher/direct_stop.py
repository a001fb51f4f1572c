"""Stopping a pump with no engine, by taking the drive's port."""

import threading
import time
from collections.abc import Callable

from daq.control.pump_state import PumpState
from daq.errors import InputError
from daq.rig.model import Rig
from daq.setup.trial import Trial


def stop_directly(
    rig: Rig, reason: str, given_up: threading.Event, tell: Callable[[PumpState, str], None]
) -> bool:
    """Goes on until the drive confirms the stop, and says whether it did. `tell` gets the pump's state, and
    what is in the way."""
    control = rig.control
    assert control
    trial = Trial(rig.model_copy(update={"alarms": [], "valve": None}))
    station = trial.control()
    assert station.pump
    needed = {control.drive, control.outputs}
    if control.drive in ("analog", "hand"):
        needed.update(rig.channels[name].instrument for name in rig.with_inputs([control.speed_channel]))
    names = [name for name in trial.sources if name in needed]
    station.pump.stop(reason)
    started, obstacle = False, ""
    try:
        while not (station.pump.state.stopped or given_up.is_set()):
            if not started:
                try:
                    trial.start("stopping the pump of", names)
                    started = True
                except InputError as error:  # a killed engine's locks take a moment to go
                    obstacle = str(error)
            if started:
                health = {name: trial.sources[name].health[name] for name in names}
                obstacle = " ".join(
                    f"{n} is offline: {h.detail}" for n, h in health.items() if h.online is False
                )
            station.step()
            tell(station.pump.state, obstacle)
            time.sleep(0.05)
        return station.pump.state.stopped
    finally:
        trial.close()
