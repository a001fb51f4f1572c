"""Every rig that publishes to a broker, on one page. Whatever comes from the broker is checked first."""

import math
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from daq.rig.mqtt import Broker
from daq.watching.access import Access
from daq.watching.broker import BrokerLink
from daq.watching.glance import Glance
from daq.watching.server import Site

MOST_RIGS = 200
LARGEST_MESSAGE = 64_000  # bytes
SILENT_AFTER = 3.0  # s; a rig sends its status every second
_NAMING = {"format_version", "rig", "simulated", "test", "fluid", "time", "points"}


@dataclass
class _Rig:
    glance: Glance | None = None  # None if it could not be read
    heard: float = -math.inf  # by time.monotonic; never for a retained message, whose age is unknown
    lost: bool = False

    def shown(self, name: str) -> dict[str, Any]:
        if self.glance is None:
            return {"name": name, "rig": name, "link": "lost" if self.lost else "unreadable"}
        link, age = self.glance.link, time.monotonic() - self.heard
        if link != "ended":
            link = "lost" if self.lost else "silent" if link == "live" and age > SILENT_AFTER else link
        kept = self.glance.model_dump(mode="json", include=None if link == self.glance.link else _NAMING)
        return kept | {"name": name, "link": link, "silent_for": age if math.isfinite(age) else None}


class Overview:
    def __init__(self, broker: Broker, ca_file: Path | None, prefix: str, access: Access) -> None:
        self._prefix = prefix
        self._rigs: dict[str, _Rig] = {}
        self._lock = threading.Lock()
        self.broker = BrokerLink(broker, ca_file, self._subscribe)
        self.broker.client.on_message = lambda _, __, got: self.take(got.topic, got.payload, got.retain)
        self.site = Site(access, "overview.html", {"/api/rigs": self.rigs})
        self.broker.open()

    def close(self) -> None:
        self.site.close()
        self.broker.close()

    def rigs(self) -> dict[str, Any]:
        with self._lock:
            rigs = [rig.shown(name) for name, rig in self._rigs.items()]
        return {"trouble": self.broker.trouble, "full": len(rigs) >= MOST_RIGS, "rigs": rigs}

    def take(self, topic: str, payload: bytes | bytearray, retained: bool) -> None:
        name, _, subject = topic.removeprefix(f"{self._prefix}/").partition("/")
        name = name[:100]
        with self._lock:
            if not payload:  # how a retained message is cleared
                self._rigs.pop(name, None)
            elif name in self._rigs or len(self._rigs) < MOST_RIGS:
                if subject == "status":
                    rig = self._rigs.setdefault(name, _Rig())
                    rig.glance = _read(payload)
                    if not retained:
                        rig.heard, rig.lost = time.monotonic(), False
                elif name in self._rigs or payload == b"lost":
                    self._rigs.setdefault(name, _Rig()).lost = payload == b"lost"

    def _subscribe(self) -> None:
        self.broker.client.subscribe([(f"{self._prefix}/+/{each}", 0) for each in ("status", "link")])


def _read(payload: bytes | bytearray) -> Glance | None:
    try:
        return Glance.model_validate_json(payload) if len(payload) <= LARGEST_MESSAGE else None
    except ValidationError:
        return None
