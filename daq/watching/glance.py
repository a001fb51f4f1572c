"""A rig at a glance, in words: what the page and the overview show, and MQTT's `status` message.
docs/reference/mqtt.md lists the keys, which must not change."""

import math
from typing import Final, Literal

from pydantic import BaseModel, ConfigDict

from daq.kinds.pulsation.level import level, pulsates
from daq.kinds.registry import derived_for
from daq.link.live import LiveTest
from daq.link.status import STOP_UNCONFIRMED
from daq.model import units
from daq.model.samples import Quality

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


def readout(test: LiveTest, channel: str) -> Readout:
    info, reading = test.channels[channel], test.read(channel)
    if not reading.good:
        fault = "" if reading.quality is Quality.UNDEFINED else reading.quality.words
        return Readout(label=info.label, text="–", unit="", fault=fault)
    averaged = pulsates(test.rig, derived_for(test.rig, test.kinds), channel)
    mean = level(test, channel) if averaged else math.nan
    value = units.from_si(mean if math.isfinite(mean) else reading.value, info.unit)
    # Digits go by the channel's range, so that noise about zero does not show as a row of decimals.
    settings = test.rig.channels.get(channel)
    if settings and settings.pair:
        settings = test.rig.channels[settings.pair[0]]
    span = units.from_si(settings.span, info.unit, difference=True) if settings else 0.0
    size = max(abs(value), span / 5 or (1e-3 if settings else 1.0))
    decimals = min(max(3 - math.floor(math.log10(size)), 0), 1 if info.unit == "%" else 6 if settings else 2)
    label = info.label + ", mean" * averaged
    return Readout(label=label, text=f"{value:z.{decimals}f}", unit=units.symbol(info.unit))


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
    shown = [name for name in test.kind.readouts if name in test.channels][:MOST_READOUTS]
    glance.readouts = [readout(test, name) for name in shown]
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
