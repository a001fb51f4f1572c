import numpy as np

from daq.buffers.trace import as_envelope, into_bins
from daq.model.figures import Axis, Series
from daq.watching.plots import MOST_MARKS, _outline, _series


def test_a_ramp_has_no_teeth_and_a_spike_and_a_bad_sample_both_show():
    time = np.arange(3000.0)
    for ramp in (time, -time):
        line = _outline(into_bins(as_envelope(time, ramp), 0, 3000, 30))[1]
        assert len(set(np.sign(np.diff(line)))) == 1
    level = np.zeros(3000)
    level[[1234, 2050]] = 7, np.nan
    at, line = _outline(into_bins(as_envelope(time, level), 0, 3000, 30))
    assert (at[line == 7].tolist(), at[np.isnan(line)].tolist()) == ([1200], [2000])


def test_a_long_series_keeps_its_peak_and_an_error_bar_takes_no_offset():
    x, kelvin = np.arange(50_000.0), np.full(50_000, 293.15)
    kelvin[31_415] = 303.15
    shown = _series(Series("", x, kelvin, y_error=np.ones(50_000)), Axis("", "s"), Axis("", "degC"))
    assert len(shown["x"]) <= MOST_MARKS and set(shown["y"]) == {20, 30} and set(shown["y_error"]) == {1}
    assert shown["x"][shown["y"].index(30)] == 31_415
