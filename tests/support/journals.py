"""Journals with known contents, as a crash leaves them."""

from datetime import UTC, datetime

import numpy as np

from daq.archive.journal import Commit, JournalWriter, journal_path
from daq.model.logbook import Details, Logbook
from daq.model.points import Estimate, Point
from daq.model.samples import Samples
from daq.record import ChannelInfo, Header

RIG = """format_version = 1
[rig]
name = "Two gauges"
kind = "log"
[instruments.log]
type = "log"
file = "log.csv"
[channels.flow]
unit = "L/s"
instrument = "log"
input = "Flow"
[channels.pressure]
unit = "kPa"
instrument = "log"
input = "Pressure"
"""
CHANNELS = {"flow": ChannelInfo("Flow", "L/s", "m^3/s"), "pressure": ChannelInfo("Pressure", "kPa", "Pa")}


def write_journal(archive, seconds=40):
    """Each second, a commit of two samples a channel. Flow is the time / 1000 and pressure the time * 1000.
    There is a point every ten seconds. Returns the journal's size after each commit."""
    header = Header(datetime(2026, 1, 5, 8, tzinfo=UTC), "rig.toml", RIG, CHANNELS, "1.0.0")
    journal, logbook = JournalWriter(journal_path(archive), header), Logbook()
    logbook.write(Details(operator="night shift", fluid="water", density=998.0, test="log"))
    sizes, saved = [], 0
    for second in range(seconds):
        time = second + np.array([0.0, 0.5])
        if second % 10 == 9:
            flow = {"flow": Estimate(second / 1000)}
            logbook.write(Point(second // 10 + 1, "log", second - 5.0, second, flow, logbook.details.tags))
        samples = [Samples(time, value, value, np.zeros(2, np.uint8)) for value in (time / 1000, time * 1000)]
        journal.commit(Commit.of(logbook.entries[saved:], samples))
        sizes.append(journal.size)
        saved = len(logbook.entries)
    journal.close()
    return sizes
