"""One rig's messages to the broker. It subscribes to nothing. docs/reference/mqtt.md lists the topics."""

import json
import math
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any

from paho.mqtt.client import MQTTMessageInfo

from daq.control.annunciator import SET_ASIDE
from daq.link.live import LiveTest
from daq.link.summary import summary_of
from daq.model import units
from daq.model.logbook import plain
from daq.model.points import Point
from daq.model.wording import verdict
from daq.rig.mqtt import MqttSettings, topic_level
from daq.watching.broker import BrokerLink
from daq.watching.glance import FORMAT_VERSION, Glance, Link, glance_at, link_to

STATUS_EVERY = 1.0  # real seconds. It is the overview's heartbeat.
LAST_WORDS = 3.0  # s to wait for the broker to take them
ENGINE_LOST = "The program that ran this rig has failed. Check that the pump has stopped."


class Publisher:
    def __init__(self, test: LiveTest, settings: MqttSettings) -> None:
        self._test, self._every = test, settings.every
        self._root = f"{settings.prefix}/{settings.name or topic_level(test.rig.rig.name)}"
        self._retained: dict[str, Any] = {}  # as last sent
        self._due = {"status": 0.0, "readings": 0.0}
        # A test that goes on from an earlier one brings that one's alarms and points, which are no news.
        self._events_told = len(test.logbook.events)
        self._points_told = test.logbook.points if test.status.earlier else []
        self._reconnected = threading.Event()
        ca_file = test.rig.beside(settings.ca_file) if settings.ca_file else None
        self._broker = BrokerLink(settings.address, ca_file, self._reconnected.set)
        self._broker.client.will_set(f"{self._root}/link", "lost", qos=1, retain=True)
        for alarm in test.status.alarms:
            self._tell_alarm(alarm.since, alarm.text, alarm.key, alarm.level)
        self._broker.open()
        self.address = f"{settings.address}, under {self._root}/"

    @property
    def trouble(self) -> str:
        return self._broker.trouble

    def turn(self) -> None:
        self._tell_news()
        if self.trouble:  # only news is worth keeping for later
            return
        if self._reconnected.is_set():
            self._reconnected.clear()
            self._retained.clear()
        glance = glance_at(self._test, link_to(self._test))
        if self._tell_state(glance) or self._is_due("status", STATUS_EVERY):
            self._send("status", glance.model_dump(mode="json"), qos=0, retain=True)
        if glance.link == "live" and self._is_due("readings", self._every):
            channels = summary_of(self._test)["channels"]
            self._send("readings", self._at(glance.time) | {"channels": channels}, qos=0)

    def close(self, ending: Link | None) -> None:
        """`ending` is None if the test goes on unseen."""
        self._tell_news()
        glance = glance_at(self._test, ending or "lost")
        if ending == "lost":
            self._tell_alarm(glance.time, ENGINE_LOST, "engine")
        self._tell_state(glance)
        with suppress(RuntimeError, ValueError):  # there is no broker, or its queue is full
            last = self._send("status", glance.model_dump(mode="json"), retain=True)
            last.wait_for_publish(LAST_WORDS)
            if last.is_published():
                self._broker.close()

    def _tell_state(self, glance: Glance) -> bool:
        """Whether anything has changed."""
        changed = self._retained.get("link") != glance.link
        if changed:
            self._retained["link"] = glance.link
            self._broker.client.publish(f"{self._root}/link", glance.link, qos=1, retain=True)
        alarms = [each.model_dump() for each in glance.alarms]
        if glance.link in ("live", "ended") and self._retained.get("alarms") != alarms:
            self._retained["alarms"], changed = alarms, True
            self._send("alarms", self._at(glance.time) | {"alarms": alarms}, retain=True)
        return changed

    def _tell_news(self) -> None:
        """From the logbook, so that an alarm is told however briefly it stood."""
        logbook = self._test.logbook
        events = logbook.events[self._events_told :]
        self._events_told += len(events)
        for event in events:
            trouble = event.kind == "alarm" or (event.kind == "warning" and "change" in event.data)
            if trouble and not event.data.get("key", "").startswith(SET_ASIDE):
                facts = {name: event.data[name] for name in ("key", "level", "change") if name in event.data}
                self._tell_alarm(event.time, event.text, **facts)
        told, self._points_told = self._points_told, logbook.points
        for index, point in enumerate(self._points_told if told is not self._points_told else ()):
            if index >= len(told) or told[index] is not point:
                self._send("point", self._point(point))

    def _tell_alarm(
        self, moment: float, text: str, key: str = "", level: str = "alarm", change: str = "raised"
    ) -> None:
        self._send("alarm", self._at(moment) | {"text": text, "key": key, "level": level, "change": change})

    def _point(self, point: Point) -> dict[str, Any]:
        shown = self._test.units
        kind = self._test.kinds.get(point.kind, self._test.kind)
        shown |= {column.name: column.unit for column in kind.columns(self._test, kind.sheet)}
        values = {
            name: {"mean": each.mean, "uncertainty": each.uncertainty, "unit": units.si_unit(shown[name])}
            for name, each in point.values.items()
            if name in shown
        }
        return self._at(point.end) | {
            "id": point.id,
            "kind": point.kind,
            "start": point.start,
            "accepted": point.accepted,
            "verdict": verdict(point),
            "tags": point.tags,
            "values": values,
        }

    def _at(self, moment: float) -> dict[str, Any]:
        rig, started = self._test.rig.rig, self._test.header.started.astimezone(UTC)
        when = datetime.now(UTC) - timedelta(seconds=(self._test.now() - moment) / rig.clock_speed)
        return {
            "format_version": FORMAT_VERSION,
            "rig": rig.name,
            "simulated": rig.simulated,
            "started": started.isoformat(timespec="milliseconds"),
            "time": moment,
            "at": when.isoformat(timespec="milliseconds"),
        }

    def _is_due(self, topic: str, every: float) -> bool:
        now = time.monotonic()
        if now < self._due[topic]:
            return False
        self._due[topic] = (math.floor(now / every) + 1) * every
        return True

    def _send(self, topic: str, message: Any, qos: int = 1, retain: bool = False) -> MQTTMessageInfo:
        return self._broker.client.publish(f"{self._root}/{topic}", json.dumps(plain(message)), qos, retain)
