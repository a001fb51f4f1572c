import numpy as np
import pytest

from daq.engine.session import Session
from daq.kinds.registry import results_of
from daq.model.clock import ManualClock
from daq.model.samples import Block
from daq.rig.model import parse_rig

RIG = """
format_version = 1
rig = { name = "Bench", kind = "general" }
instruments.dau = { type = "34970a", resource = "ASRL1::INSTR" }
channels.cell = { instrument = "dau", input = 101, unit = "V" }
"""


def test_a_rig_with_any_channel_takes_steady_points_with_no_density(tmp_path):
    clock, noise = ManualClock(), np.random.default_rng(1)
    session = Session(parse_rig(RIG, tmp_path / "rig.toml"), tmp_path / "test.h5", clock, {})
    for volts in np.repeat([2.0, 5.0], 60):
        clock.time += 0.5
        session.acquisition.readings("cell", Block.of(clock.time, volts + noise.normal(0, 0.001)))
        session.convert()
        session.tester.step()
    points = session.logbook.points
    assert [point["cell"].mean for point in points] == pytest.approx([2, 5], abs=0.002)
    assert [figure.title for figure in results_of(session, session.kinds["general"]).figures] == ["Cell"]
    session.close()
