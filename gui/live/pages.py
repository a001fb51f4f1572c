"""The live window's pages besides those of the test itself."""

from collections.abc import Callable
from typing import NamedTuple

from gui.connection import Live


class Page(NamedTuple):
    """`widget` is made from the `Live` when first opened, and its `refresh` is called while it shows."""

    title: str
    icon: str
    widget: str
    offered: Callable[[Live], bool] = lambda live: live.test.rig.rig.kind != "log"


def _has_pressure(live: Live) -> bool:
    rig = live.test.rig
    return rig.rig.kind != "bbtv" and any(channel.si == "Pa" for channel in rig.channels.values())


PAGES = (
    Page("Plan", "plan", "gui.plans.page:PlanPage", lambda live: live.test.rig.control is not None),
    Page("Pulsation", "pulsation", "gui.kinds.pulsation.page:PulsationPage", _has_pressure),
    Page("Alarms", "alarms", "gui.alarms.page:AlarmsPage"),
    Page("Calibrate", "calibrate", "gui.calibration.page:CalibrationPage"),
    Page("Instruments", "instruments", "gui.instruments.page:InstrumentsPage"),
    Page("Events", "events", "gui.events_view:live_events", lambda live: True),
    Page("Simulated bench", "bench", "gui.live.bench_page:BenchPage", lambda live: live.bench is not None),
)
