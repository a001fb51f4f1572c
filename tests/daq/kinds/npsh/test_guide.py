"""The NPSH test's series, advice and warning, on made-up points."""

import math
from pathlib import Path

import numpy as np
import pytest

from daq.kinds.base import Lamp
from daq.kinds.registry import kinds_for
from daq.model.logbook import Details
from daq.model.points import Estimate, Point
from daq.model.samples import Samples
from daq.rig.model import parse_rig
from daq.rig.templates import template

STEADY = Lamp(True)


def kind_on(rig):
    return kinds_for(parse_rig(template(rig), Path("rig.toml")))["npsh"]


def points(*rows):
    """Each row is NPSHa, head and flow in L/s, at 1500 rpm."""
    made = []
    for number, (npsh, head, flow) in enumerate(rows, 1):
        values = {"npsh_available": npsh, "head": head, "flow": flow / 1e3, "speed": 25.0}
        made.append(Point(number, "npsh", 0, 0, {name: Estimate(each) for name, each in values.items()}, {}))
    return made


def test_the_guide_steps_down_confirms_the_drop_and_narrows_it():
    kind, rows = kind_on("pump"), [(10, 20, 25), (8, 20, 25), (6, 20, 25), (5, 19.8, 25)]
    for row, words in [
        (None, "Close the suction valve until NPSHa is 4.65 m, keep the flow at 25.0 L/s"),
        ((4, 19.0, 25), "To see that it lasts: close the suction valve until NPSHa is 3.72 m"),
        ((3.7, 18, 25), "To narrow it: open the suction valve until NPSHa is 4.47 m"),
        ((4.5, 19.4, 25), "NPSHr is 4.50 m. Open the suction valve fully"),
    ]:
        rows += [row] if row else []
        assert words in kind.instruction(points(*rows), STEADY, True)


def test_a_point_off_the_flow_is_left_out_and_another_flow_is_another_series():
    kind = kind_on("pump")
    rows = [(10, 20, 25), (8, 20, 25), (5, 21, 22), (5, 20, 25), (10.2, 23, 15), (8, 23, 15), (9.5, 17, 32)]
    found = kind.series(points(*rows))
    assert [[point.id for point in each.points] for each in found] == [[1, 2, 4], [5, 6], [7]]
    assert [point.id for point in found[0].off_flow] == [3]
    assert "left out" in kind.instruction(points(*rows[:3]), STEADY, True)
    assert sum("not reached" in each for each in kind.results(points(*rows), {}).statements) == 3


def test_a_flow_that_strays_a_little_neither_hides_nor_fakes_the_drop():
    rows = [(10, 1, 25), (8, 1, 24.2), (6.5, 1, 25), (4, 1, 25.8), (3.1, 0.98, 24.0), (2.9, 0.96, 24.0)]
    heads = [(npsh, share * (20 - 0.3 * (flow - 25)), flow) for npsh, share, flow in rows]
    (series,) = kind_on("pump").series(points(*heads))
    assert (series.drop.required, series.flow) == pytest.approx((3.0, 0.024))
    assert not series.drop.dips


@pytest.mark.parametrize(("end", "warned"), [(5.0, True), (8.0, False)])
def test_closing_the_valve_too_far_at_once_is_warned_of(end, warned):
    kind = kind_on("cavity")
    finder, said = kind.finder(Details()), []
    for start in range(40):
        time = start + np.arange(4) / 4
        npsh = np.interp(time, (20, 26), (10, end))
        signals = {"npsh_available": npsh, "suction_pressure": (npsh - 10) * 9810, "flow": 1e-3, "speed": 5.0}
        for name in finder.channels:
            finder.feed(
                name, Samples(time, np.full(4, signals[name]), np.full(4, math.nan), np.zeros(4, np.uint8))
            )
        finder.advance(time[-1])
        said.append(kind.instruction([], finder.lamp, True))
    assert any(each.startswith("Too fast") for each in said) == warned
    assert finder.lamp.steady


def test_a_client_reads_every_caution_and_only_the_operator_what_to_do():
    results = kind_on("pump").results(points((10, 20, 25), (8, 19.7, 25), (4, 18, 25)), {})
    for_client, on_screen = " ".join(results.findings), " ".join(results.statements)
    for caution in ("may be a passing dip", "No point lies between 4.00 m and 8.00 m", "may be higher"):
        assert caution in for_client
    for advice in ("Take one more", "Throttled too fast", "Begin from"):
        assert advice in on_screen and advice not in for_client


def test_a_level_start_is_drawn_with_the_drop_in_view():
    level = points((10, 20.01, 25), (8, 20, 25), (6, 19.99, 25))
    assert kind_on("pump").results(level, {}).figures[0].y.shows == pytest.approx((19.4,), abs=0.01)
