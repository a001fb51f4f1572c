"""Standing warnings about the measurement itself: silent instruments, sources that disagree, the disk."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from daq import units
from daq.control.annunciator import Level

if TYPE_CHECKING:
    from daq.live.session import Session

COMPARED_OVER = 6.0  # s
DISAGREEMENTS = 3  # in a row, since two sources with different damping differ for a moment in any change


class Notices:
    def __init__(self, session: "Session") -> None:
        self._session = session
        self._disagreements: Counter[str] = Counter()

    def step(self) -> None:
        session = self._session
        self._post_disk()
        session.calibrating.step()
        for name, source in session.sources.items():
            health = source.health[name]
            self._post(f"offline:{name}", health.online is False and f"{name} is offline: {health.detail}")
        for key, text in session.transmitters.notices().items():
            self._post(key, text)
        for name, channel in session.rig.channels.items():
            if channel.agrees_with:
                words = self._disagreement(name, channel.agrees_with)
                self._disagreements[name] = self._disagreements[name] + 1 if words else 0
                self._post(f"disagree:{name}", self._disagreements[name] >= DISAGREEMENTS and words)

    def _post_disk(self) -> None:
        storage = self._session.storage
        trouble = storage.recorder.trouble
        self._post("disk", trouble and f"NOT BEING SAVED: {trouble}. Readings are held in memory.", "alarm")
        self._post("disk moved", storage.moved)
        self._post("disk space", not trouble and storage.low_space)

    def _post(self, key: str, text: str | bool, level: Level = "warning") -> None:
        if isinstance(text, str) and text:
            self._session.control.alarms.notify(key, text, level)
        else:
            self._session.control.alarms.clear(key)

    def _disagreement(self, *names: str) -> str:
        session = self._session
        means, allowed = [], 0.0
        for name in names:
            values = session.recent(name, COMPARED_OVER).value
            values = values[np.isfinite(values)]
            if len(values) < 3:
                return ""
            channel = session.rig.channels[name]
            means.append(float(values.mean()))
            allowed += (channel.error_bound(means[-1]) or channel.tolerance * abs(means[-1])) + values.std()
        if abs(means[0] - means[1]) <= allowed + session.rig.channels[names[1]].floor:
            return ""
        first, second = (
            f"{session.channels[name].label} ({units.show(mean, session.channels[name].unit)})"
            for name, mean in zip(names, means, strict=True)
        )
        return f"{first} and {second} disagree. Check the range and calibration of both."
