"""Archives of a pump test made by arithmetic, so that every expected value is known."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from daq.archive.reading import Archive
from daq.archive.writing import write_archive
from daq.kinds.registry import derived_for, kinds_for
from daq.model.events import Event
from daq.model.logbook import Details, Logbook
from daq.model.samples import Samples
from daq.record import ChannelInfo, Header, label_of
from daq.rig.templates import template
from desk.review.resegmenting import adopt, find_runs
from desk.review.reviewer import Reviewer
from tests.support.rigs import edited

STARTED = datetime(2026, 3, 17, 12, 0, tzinfo=UTC)
STEP = 30.0  # s at each flow
FLOWS = (0.030, 0.024, 0.018, 0.012)
WATER = Details("operator one", "water", 998.0, test="pump", setup={"tube": "81"})


def header_of(rig):
    channels = {n: ChannelInfo(c.label or label_of(n), c.unit, c.si) for n, c in rig.channels.items()}
    channels |= {each.name: ChannelInfo(each.label, each.unit) for each in derived_for(rig, kinds_for(rig))}
    return Header(STARTED, "rig.toml", rig.text, channels, "1.0.0")


def pump_header(simulated=False):
    return header_of(edited(template("pump"), lambda text: text["rig"].update(simulated=simulated)))


def good(time, value):
    return Samples(time, value, value, np.zeros(len(time), np.uint8))


def pump_samples(name, time):
    """Steps of flow. At the third, the torque drifts by 3 %."""
    step = (time // STEP).astype(int) % len(FLOWS)
    flow = np.array(FLOWS)[step]
    level = {
        "speed": 25.0,
        "flow": flow,
        "suction_pressure": -10e3,
        "discharge_pressure": 250e3 - 8e7 * flow**2,
        "torque": (40 + 900 * flow) * (1 + (step == 2) * 0.03 * (time % STEP) / STEP),
    }.get(name, 293.15 if "temperature" in name else 1e-5)
    noise = np.random.default_rng([len(name), int(time[0])]).normal(0, 2e-4, len(time))
    return good(time, level * (1 + noise))


def logbook_of(*items):
    logbook = Logbook()
    for item in items:
        logbook.write(item)
    return logbook


def pump_archive(path, *later, simulated=False):
    """Three points, and a drifting step that gives none. Each channel has its own time stamps."""
    header, unsegmented = pump_header(simulated), Path(f"{path}.first")
    time = np.arange(0, STEP * len(FLOWS) - 0.5, 0.5)
    pieces = [(name, pump_samples(name, time + 0.01 * at)) for at, name in enumerate(header.channels)]
    began = Event(0.0, "session", "Recording started")
    write_archive(unsegmented, header, logbook_of(WATER, began, *later), pieces)
    archive = Archive(unsegmented)
    archive.log = lambda *_, **__: None  # these stand for the live points, which nobody signs
    editor = reviewer_of(archive)
    adopt(editor, editor.kinds["pump"], find_runs(archive, editor.kinds["pump"]))
    write_archive(path, header, archive.logbook, pieces)
    unsegmented.unlink()
    return path


def reviewer_of(archive):
    return Reviewer(archive, kinds_for(archive.rig))


def changed_at(time, details):
    """What the logbook holds when the operator changes the fluid or the set-up."""
    return Event(time, "session", "Changed"), details
