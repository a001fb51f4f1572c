import numpy as np
import pytest

from analysis.pulsation import spectrum
from analysis.pulsation.thinning import PASSED, thinned
from daq.archive.reading import Archive
from daq.engine.door import Door
from daq.engine.session import Session
from daq.errors import InputError
from daq.kinds.pulsation.scope import scope
from daq.link.commands import ReadSamples
from daq.model.clock import ManualClock
from daq.model.samples import Block, Quality
from daq.rig.model import parse_rig
from desk.reports.sheets import sample_rows

RATE = 2000
RIG = f"""
format_version = 1
rig = {{ name = "Bench", kind = "general" }}
instruments.t7 = {{ type = "t7", port = "127.0.0.1", rate = "{RATE} Hz" }}
channels.twice = {{ formula = "2 * pressure", unit = "bar", pulsating = true }}

[channels.pressure]
unit = "bar"
instrument = "t7"
input = "AIN0"
signal = ["0 V", "10 V"]
range = ["0 bar", "10 bar"]
pulsating = true
"""


def streamed(folder, seconds, missing=(0, 0)):
    """4 bar, with 1 bar at 0.8 Hz and 0.2 bar at 120 Hz."""
    clock = ManualClock()
    session = Session(parse_rig(RIG, folder / "rig.toml"), folder / "test.h5", clock, {})
    for second in range(seconds):
        time = second + np.arange(1, RATE + 1) / RATE
        volts = 4 + np.sin(2 * np.pi * 0.8 * time) + 0.2 * np.sin(2 * np.pi * 120 * time)
        if missing[0] <= second < missing[1]:
            session.acquisition.gap("pressure")
        else:
            session.acquisition.readings("pressure", Block.of(time, volts))
        clock.time += 1
        session.convert()
        session.tester.step()
        session.storage.step()
    return session


@pytest.mark.slow
def test_a_stream_goes_through_points_scope_and_archive(tmp_path):
    session = streamed(tmp_path, 60)
    assert session.acquisition.traces["twice"].ring.reaches_back_to(15)
    shown = scope(session, "pressure", 30, 60, whole_spectrum=True)
    assert shown.seen.result.frequency == pytest.approx(0.8, rel=1e-3)
    lines = shown.figures[2].series[0]
    assert lines.y[lines.x > 10].max() == pytest.approx(0.2e5, rel=0.02)
    assert lines.x[lines.x > 10][lines.y[lines.x > 10].argmax()] == pytest.approx(120, abs=0.5)
    with Archive(session.close()) as archive:
        assert len(archive.samples("twice").time) == 60 * RATE
        (point,) = archive.points()
        assert point.end - point.start > 45 and point["pressure"].count == pytest.approx(30 * RATE, abs=2)
        assert (point["pressure"].mean, point["twice"].mean) == pytest.approx((4e5, 8e5), rel=1e-3)
        times = [row[0] for row in sample_rows(archive, lambda _: None)][1:]
    assert np.diff(times) == pytest.approx(1 / RATE) and len(times) == 60 * RATE


def test_a_gap_breaks_the_trace_and_is_warned_of(tmp_path, monkeypatch):
    session = streamed(tmp_path, 10, missing=(8, 9))
    shown = scope(session, "twice", 0, 10)
    assert "missing here (gap)" in shown.seen.warnings[0] and np.isnan(shown.seen.readings[1]).sum() == 1
    assert Quality.GAP in session.samples("twice", 7, 10).quality
    monkeypatch.setattr("daq.engine.door.MOST_STREAMED", 3 * RATE)
    with pytest.raises(InputError, match="3 s at a time"):
        Door(session).send(ReadSamples("pressure", -np.inf, np.inf)).result(30)
    session.close()


@pytest.mark.parametrize("factor", [2, 5, 50])
def test_thinning_keeps_low_frequencies_and_folds_no_high_ones_in(factor):
    time = np.arange(2000 * factor) / factor  # so that the new rate is 1 Hz
    for frequency in (0.01, 0.2, PASSED):
        times, values = thinned(time, np.sin(2 * np.pi * frequency * time), 2000)
        assert values == pytest.approx(np.sin(2 * np.pi * frequency * times), abs=0.002)
    for frequency in (0.5, 0.52, 0.7, 0.97):
        assert spectrum(*thinned(time, np.cos(2 * np.pi * frequency * time), 2000)).amplitude.max() < 1 / 500
    step = np.where(time < 1000, 1.0, np.where(time == 1000, np.nan, 5.0))
    assert set(thinned(time, step, 2000)[1].round(9)) == {1, 5}
