"""In headless Chromium. SLURRYDAQ_SCREENSHOTS names a folder in which to keep pictures of each step."""

import json
import os
import threading
import time
from contextlib import closing
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from daq.control.plans.plan import Plan
from daq.link.cards import LOOPBACK
from daq.link.commands import StartPlan, SteerPlan
from daq.model.settings import validate
from daq.rig.mqtt import parse_broker
from daq.watching.access import Access
from daq.watching.overview import Overview
from daq.watching.page import Page
from tests.support.commands import FIXTURES
from tests.support.rigs import running
from tests.support.waiting import wait_until
from tests.support.watching import (
    DESKTOP,
    MARKUP,
    PHONE,
    Publishers,
    annunciate,
    chromium,
    open_tab,
    turning,
    viewer_of,
)

pytestmark = pytest.mark.slow
ACCESS = Access(LOOPBACK, 0, "a-token-of-twenty-two")
PLAN = {
    "name": "Water curve",
    "speeds": ["1400 rpm"],
    "positions": ["100 %", "75 %", "55 %", "40 %", "25 %"],
    "reading_time": "2 s",
}
# How many pixels of each canvas have the first series' colour, in either theme.
INK = """canvases => canvases.map(canvas => {
  const data = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let at = 0; at < data.length; at += 4) count += data[at + 2] - data[at] > 100 && data[at + 3] > 100;
  return count;
})"""


@pytest.fixture(scope="module")
def browser():
    with chromium() as started:
        yield started


def look(tab, name):
    assert tab.evaluate("document.documentElement.scrollWidth <= innerWidth"), "it scrolls sideways"
    assert tab.locator("img, b").count() == 0, "text was taken for markup"
    assert not tab.faults
    if folder := os.environ.get("SLURRYDAQ_SCREENSHOTS"):
        tab.screenshot(path=Path(folder) / f"{name}-{tab.viewport_size['width']}.png", full_page=True)


def says(tab, where, words):
    tab.locator(where, has_text=words).first.wait_for()


def test_the_page_follows_a_plan_at_both_sizes(tmp_path, browser):
    with (
        running(tmp_path, edit=lambda file: file["rig"].update(name=MARKUP)) as rig,
        viewer_of(rig) as viewer,
    ):
        page = Page(viewer, ACCESS)
        with turning(page) as end:
            desktop = open_tab(browser, page.address, DESKTOP)
            phone = open_tab(browser, page.address, PHONE, is_mobile=True, color_scheme="dark")
            for tab in (desktop, phone):
                says(tab, "#state", "STOPPED")
                assert tab.inner_text("h1") == MARKUP and tab.is_visible("#simulated")
                assert tab.inner_text("#instruction") == f"At the rig: {viewer.status.guide.instruction}"
                look(tab, "idle")
            stops = rig.ready().state.stops
            rig.client().send(StartPlan(validate(Plan, PLAN, "plan"), stops)).result()
            wait_until(lambda: viewer.status.plan_state and viewer.status.plan_state.index >= 3, "points", 90)
            rig.client().send(SteerPlan("pause")).result()
            rig.wait(10)
            annunciate(rig, f"Tank is low {MARKUP}")
            for tab in (desktop, phone):
                says(tab, "#alarms", f"Tank is low {MARKUP}")
                says(tab, "#plan", f"Water curve: step {viewer.status.plan_state.index + 1} of")
                says(tab, "#points", f"{len(viewer.logbook.points)} points")
                assert tab.title().startswith("ALARM") and tab.is_hidden("#banner")
                flow = tab.locator("#readouts .card", has_text="Flow").first
                assert flow.inner_text().endswith("L/s")
                shown = float(flow.locator(".value").inner_text())
                assert shown == pytest.approx(1000 * rig.bench.truth()["flow"], rel=0.05)
                wait_until(
                    lambda tab=tab: tab.eval_on_selector_all("#figure canvas", INK)[0] > 100, "a curve"
                )
                strips = tab.eval_on_selector_all("#charts canvas", INK)
                assert len(strips) >= 3 and min(strips) > 100
                look(tab, "running")
                assert {urlsplit(each).netloc for each in tab.loaded} == {urlsplit(page.address).netloc}
            desktop.select_option("#figure-choice", index=1)
            desktop.select_option("#span", "all")
            look(desktop, "chosen")

            viewer._detached = True
            viewer._link.close()
            for tab in (desktop, phone):
                says(tab, "#banner", "The rig does not answer")
                assert set(tab.locator(".value").all_inner_texts()) == {"–"} and tab.is_hidden("#state")
                look(tab, "silent")
            phone.close()
            ending = threading.Thread(target=end, args=("ended",))
            ending.start()
            says(desktop, "#banner", "The test has ended")
            ending.join()
            desktop.close()


def test_a_lost_link_shows_within_five_seconds_and_the_page_comes_back(tmp_path, browser):
    """By the page's own clock, which the test drives. Its questions hang, as if a cable were pulled."""
    with running(tmp_path, speed=1) as rig, viewer_of(rig) as viewer, turning(page := Page(viewer, ACCESS)):
        tab = open_tab(browser, "about:blank", PHONE, is_mobile=True)
        tab.clock.install()
        tab.goto(page.address)
        says(tab, "#state", "STOPPED")
        tab.clock.pause_at(tab.evaluate("Date.now()") / 1000 + 2)

        def is_live():
            tab.clock.run_for(100)
            return tab.is_hidden("#banner") and "–" not in tab.locator(".value").first.inner_text()

        wait_until(is_live, "readings")
        tab.route("**/api/**", lambda route: None)
        tab.wait_for_timeout(300)
        tab.clock.run_for(4500)
        assert tab.is_visible("#banner") and "NO LINK" in tab.inner_text("#banner")
        assert set(tab.locator(".value").all_inner_texts()) == {"–"} and tab.is_hidden("#state")
        tab.clock.resume()
        look(tab, "lost")
        tab.unroute_all(behavior="ignoreErrors")
        tab.locator("#banner").wait_for(state="hidden")
        assert tab.is_visible("#state")
        tab.close()


def test_twenty_rigs_show_on_one_overview_with_trouble_first(browser, broker):
    status = json.loads((FIXTURES / "mqtt-status-v1.json").read_text(encoding="utf-8"))
    statuses = {f"rig-{number}": status | {"rig": f"Rig {number}"} for number in range(1, 21)}
    statuses["rig-9"] |= {"alarms": [{"text": f"Tank is low {MARKUP}", "level": "trip"}]}
    with (
        closing(Publishers(broker.port, statuses)) as rigs,
        closing(Overview(parse_broker(broker.url), None, "slurrydaq", ACCESS)) as overview,
    ):
        tabs = [open_tab(browser, overview.site.access.url, size) for size in (DESKTOP, PHONE)]
        for tab in tabs:
            says(tab, "#about", "20 rigs, 20 live, 1 in need of attention")
        del statuses["rig-12"], statuses["rig-15"]
        time.sleep(0.6)
        rigs.cut_off("rig-15")
        for tab in tabs:
            says(tab, "#about", "20 rigs, 18 live, 3 in need of attention")
            assert tab.locator("h2").all_inner_texts()[:5] == ["Rig 9", "Rig 12", "Rig 15", "Rig 1", "Rig 2"]
            assert tab.locator(".state").all_inner_texts()[1:3] == ["NO LINK", "LOST"]
            cards = tab.locator("#rigs > section")
            assert [cards.nth(index).locator(".value").count() > 0 for index in range(3)] == [
                True,
                False,
                False,
            ]
            look(tab, "overview")
        tabs.pop().close()
        broker.kill()
        says(tabs[0], "#banner", "Nothing here is live")
        assert tabs[0].locator(".value").count() == 0
        look(tabs[0], "no-broker")
        broker.start()
        says(tabs[0], "#about", "20 rigs, 18 live")
        tabs[0].close()
