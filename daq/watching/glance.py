"""A rig at a glance, in words: what the page and the overview show, and MQTT's `status` message.
docs/reference/mqtt.md lists the keys, which must not change."""

import math
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict

from daq.kinds.pulsation.level import pulsates
from daq.kinds.registry import derived_for
from daq.link.live import LiveTest
from daq.link.present import number_text, present_value
from daq.link.status import STOP_UNCONFIRMED
from daq.model import units

FORMAT_VERSION: Final = 1
SILENT_AFTER = 2.0  # real seconds. The engine speaks 25 times a second.
MOST_READOUTS = 12

Link = Literal["live", "silent", "ended", "lost"]  # to the engine


class _Message(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class Readout(_Message):
    label: str
    text: str
    unit: str
    fault: str = ""


class StandingAlarm(_Message):
    text: str
    level: str
    active: bool = True
    acknowledged: bool = False


class Progress(_Message):
    name: str
    step: int
    steps: int
    done: float
    time_left: float
    phase: str


class Glance(_Message):
    format_version: Literal[1]
    rig: str
    simulated: bool
    link: Link
    test: str = ""
    fluid: str = ""
    time: float = 0.0
    state: str = ""
    title: str = ""
    instruction: str = ""
    detail: str = ""
    wait: float | None = None
    urgent: bool = False
    pump: str = ""
    readouts: list[Readout] = []
    alarms: list[StandingAlarm] = []
    suspended: list[str] = []
    plan: Progress | None = None
    points: int = 0
    not_saving: str = ""


def link_to(test: LiveTest) -> Link:
    if test.status.phase in ("closing", "ended"):
        return "ended"
    return "live" if test.connected and test.silent_for < SILENT_AFTER else "silent"


def readouts(test: LiveTest) -> list[Readout]:
    kind, derived, found = test.kind, derived_for(test.rig, test.kinds), []
    rates = kind.rates(test)
    for name, label, unit in kind.columns(test, kind.readouts)[:MOST_READOUTS]:
        value, fault = rates.get(name, math.nan), ""
        if name in test.channels:
            averaged = pulsates(test.rig, derived, name)
            value, fault = present_value(test, name, averaged)
            label += ", mean" * averaged
        text = number_text(test.rig, name, value, unit)
        found.append(Readout(label=label, text=text, unit=units.symbol(unit), fault=fault))
    return found


def glance_at(test: LiveTest, link: Link) -> Glance:
    """Only a live one has a state or readings, so that nothing can show old ones as new."""
    status, details = test.status, test.logbook.details
    glance = Glance(
        format_version=FORMAT_VERSION,
        rig=test.rig.rig.name,
        simulated=test.rig.rig.simulated,
        link=link,
        test=test.kind.title,
        fluid=details.fluid,
        time=status.time,
        points=sum(point.accepted for point in test.logbook.points),
    )
    if link == "ended" and not status.stop_confirmed:
        glance.alarms = [StandingAlarm(text=STOP_UNCONFIRMED, level="alarm")]
    if link != "live":
        return glance
    guide = status.guide
    glance.state, glance.title, glance.urgent = guide.state, guide.title, guide.urgent
    glance.instruction, glance.detail, glance.wait = guide.instruction, guide.detail, guide.wait
    glance.suspended = list(status.suspended)
    glance.pump = status.pump.words if status.pump else ""
    glance.readouts = readouts(test)
    glance.alarms = [StandingAlarm.model_validate(each, from_attributes=True) for each in status.alarms]
    glance.not_saving = status.saving.trouble
    if status.plan and (state := status.plan_state):
        glance.plan = Progress(
            name=status.plan.name,
            step=min(state.index + 1, len(state.outcomes)),
            steps=len(state.outcomes),
            done=state.progress,
            time_left=state.time_left,
            phase=state.phase,
        )
    return glance
