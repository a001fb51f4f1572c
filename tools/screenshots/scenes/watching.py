"""The switch, the view-only page and the overview. It needs chromium and mosquitto."""

import json
from contextlib import closing

from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QLabel

from daq.control.plans.plan import Plan
from daq.link.cards import LOOPBACK, Card
from daq.link.commands import StartPlan
from daq.model.settings import validate
from daq.rig.mqtt import parse_broker
from daq.watching.access import Access
from daq.watching.overview import Overview
from daq.watching.page import Page
from daq.watching.watchers import Watcher
from gui.watching import WatchWindow
from tests.support import watching
from tests.support.commands import FIXTURES
from tests.support.rigs import running
from tests.support.waiting import wait_until
from tests.support.windows import showing

ACCESS = Access(LOOPBACK, 0, "")
PLAN = {
    "name": "Water curves",
    "speeds": ["1600 rpm", "1200 rpm"],
    "positions": [f"{opening} %" for opening in (100, 80, 64, 50, 36, 20)],
    "reading_time": "3 s",
}


def picture(tab):
    pixels, shown = QPixmap(), QLabel()
    pixels.loadFromData(tab.screenshot())
    shown.setPixmap(pixels)
    shown.setFixedSize(pixels.size())
    return shown


def scenes(folder):
    with showing(WatchWindow(Card("", "", 0, 0, False))) as switch:
        switch.display([Watcher("", 0, "", "page", "http://192.168.1.20:8750/?token=only-an-example-token0")])
        switch.display = lambda _: None
        yield "watch-switch", switch
    with watching.chromium() as browser:
        with (
            running(folder, speed=5) as rig,
            watching.viewer_of(rig) as viewer,
            watching.turning(page := Page(viewer, ACCESS)),
        ):
            tab = watching.open_tab(browser, page.address, watching.DESKTOP)
            rig.client().send(StartPlan(validate(Plan, PLAN, "plan"), rig.ready().state.stops)).result()
            wait_until(lambda: len(viewer.logbook.points) > 7, "points", 300)
            tab.locator("#legend", has_text="1200").wait_for()
            tab.locator("#charts canvas").first.wait_for()
            shown = picture(tab)
        yield "watch-page", shown
        status = json.loads((FIXTURES / "mqtt-status-v1.json").read_text(encoding="utf-8"))
        statuses = {f"rig-{number}": status | {"rig": f"Rig {number}"} for number in range(1, 21)}
        statuses["rig-9"] |= {"alarms": [{"text": "The tank's level is low.", "level": "alarm"}]}
        with (
            closing(watching.Mosquitto(folder)) as broker,
            closing(watching.Publishers(broker.port, statuses)),
            closing(Overview(parse_broker(broker.url), None, "slurrydaq", ACCESS)) as overview,
        ):
            tab = watching.open_tab(browser, overview.site.access.url, watching.DESKTOP)
            tab.locator("#about", has_text="20 live").wait_for()
            del statuses["rig-12"]
            tab.locator("#about", has_text="19 live").wait_for()
            yield "watch-overview", picture(tab)
