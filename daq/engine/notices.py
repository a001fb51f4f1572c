"""Standing warnings about the measurement itself: silent instruments, sources that disagree, the disk."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from daq.control.alarms import Alarms
from daq.control.annunciator import Level
from daq.engine.acquisition import Acquisition
from daq.engine.storage import Storage
from daq.model import units
from daq.record import Record
from daq.sources.base import Source

COMPARED_OVER = 6.0  # s
DISAGREEMENTS = 3  # in a row, since two sources with different damping differ for a moment in any change


class Notices:
    def __init__(
        self,
        acquisition: Acquisition,
        record: Record,
        alarms: Alarms,
        storage: Storage,
        sources: Mapping[str, Source[Any]],
    ) -> None:
        self._acquisition, self._record, self._alarms = acquisition, record, alarms
        self._storage, self._sources = storage, sources
        self._disagreements: Counter[str] = Counter()

    def step(self, others: Mapping[str, str]) -> None:
        """`others` are more warnings, by key; empty for one that does not stand."""
        record = self._record
        self._post_disk()
        for name, source in self._sources.items():
            health = source.health[name]
            self._post(f"offline:{name}", health.online is False and f"{name} is offline: {health.detail}")
        for key, text in others.items():
            self._post(key, text)
        for name, channel in record.rig.channels.items():
            if channel.agrees_with:
                words = self._disagreement(name, channel.agrees_with)
                self._disagreements[name] = self._disagreements[name] + 1 if words else 0
                self._post(f"disagree:{name}", self._disagreements[name] >= DISAGREEMENTS and words)

    def _post_disk(self) -> None:
        storage = self._storage
        trouble = storage.recorder.trouble
        self._post("disk", trouble and f"NOT BEING SAVED: {trouble}. Readings are held in memory.", "alarm")
        self._post("disk moved", storage.moved)
        self._post("disk space", not trouble and storage.low_space)

    def _post(self, key: str, text: str | bool, level: Level = "warning") -> None:
        if isinstance(text, str) and text:
            self._alarms.notify(key, text, level)
        else:
            self._alarms.clear(key)

    def _disagreement(self, *names: str) -> str:
        record = self._record
        means, allowed = [], 0.0
        for name in names:
            values = self._acquisition.recent(name, COMPARED_OVER).value
            values = values[np.isfinite(values)]
            if len(values) < 3:
                return ""
            channel = record.rig.channels[name]
            means.append(float(values.mean()))
            allowed += (channel.error_bound(means[-1]) or channel.tolerance * abs(means[-1])) + values.std()
        if abs(means[0] - means[1]) <= allowed + record.rig.channels[names[1]].floor:
            return ""
        first, second = (
            f"{record.channels[name].label} ({units.show(mean, record.channels[name].unit)})"
            for name, mean in zip(names, means, strict=True)
        )
        return f"{first} and {second} disagree. Check the range and calibration of both."
