"""Once a time has been called saved, no reading of that time or earlier is missing from the disk."""

import math

import numpy as np
import pytest

from daq.archive import recovery
from daq.archive.reading import Archive
from daq.sources.dau.source import DauSource
from tests.support.offline import FIRST_POINT, Offline
from tests.support.rigs import running
from tests.support.waiting import wait_until

DAU_SILENT = dict.fromkeys(FIRST_POINT) | {"flow_digital": 28.7}


@pytest.mark.parametrize("late", [0.5, 6, 60])
def test_a_backlog_that_comes_after_a_silence_was_not_called_saved(tmp_path, monkeypatch, late):
    rig = Offline(tmp_path)
    rig.hold(5, flow_digital=28.7)
    monkeypatch.setattr(DauSource, "delivered_through", 5.0)
    for name in FIRST_POINT:
        rig.acquisition.gap(name)
    rig.hold(late, **DAU_SILENT)
    rig.session.storage.step()
    claimed = rig.session.recorder.saved_through
    rig.session.storage.give_up()

    for name, value in FIRST_POINT.items():
        rig.send(name, np.arange(5.1, 5 + late, 0.2), value)
    rig.step()
    archive = Archive(recovery.recover(rig.session.archive).archive)
    assert claimed == 5.0
    for name in archive.channels:
        kept, heard = (each.samples(name, 0, claimed) for each in (archive, rig.session))
        assert list(kept.time[kept.quality == 0]) == list(heard.time[heard.quality == 0])


def test_an_instrument_that_is_offline_holds_nothing_up(tmp_path):
    rig = Offline(tmp_path)
    rig.hold(5, flow_digital=28.7)
    rig.hold(10, **DAU_SILENT)
    rig.session.storage.step()
    assert rig.session.recorder.saved_through == rig.session.read("flow_digital").time > 14


def test_no_source_delivers_a_reading_from_before_its_promise(tmp_path):
    def add_hart(document):
        document["channels"]["by_hart"] = {"unit": "L/s", "instrument": "flowmeter_hart", "input": "pv"}

    with running(tmp_path, speed=10, edit=add_hart) as rig:
        session, margins = rig.session, {}
        first, second, *_ = session.sources["dau"].inputs
        deliver = session.acquisition.readings

        def readings(channel, block):
            instrument = session.rig.channels[channel].instrument
            promised = max(session.sources[instrument].delivered_through, session.recorder.complete_through)
            margins[instrument] = min(margins.get(instrument, math.inf), block.time[0] - promised)
            deliver(channel, block)

        session.acquisition.readings = readings
        wait_until(lambda: margins.keys() == {"dau", "flowmeter", "flowmeter_hart"}, "every source")
        for alone in (first, None):  # every other input falls silent, and returns
            session.sources["dau"].scan_only(alone)
            wait_until(lambda alone=alone: (second in session.acquisition.silent) == bool(alone))
            now = session.now()
            wait_until(lambda now=now: session.recorder.saved_through > now + 2, "the recording to go on")
    assert min(margins.values()) >= 0
