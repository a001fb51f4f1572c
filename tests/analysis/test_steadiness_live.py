import pickle

import numpy as np
import pytest

from analysis.steadiness import Criterion, Segmenter, Stretch, segment
from tests.support.signals import CASES, speed_programme

FLOW = Criterion("flow", "Flow")


def play(segmenter, signals, moments):
    """Feeds each channel up to each moment in turn, and yields the moment with what closed."""
    previous = -np.inf
    for now in moments:
        for name, (time, value) in signals.items():
            new = (time > previous) & (time <= now)
            segmenter.feed(name, time[new], value[new])
        previous = now
        yield now, segmenter.advance(now)


def assert_blocks_do_not_matter(signals, criteria, blocks):
    end = max(time[-1] for time, _ in signals.values())
    moments = np.append(np.sort(np.random.default_rng(0).uniform(0, end, blocks)), end)
    segmenter = Segmenter(criteria)
    live = [each for _, closed in play(segmenter, signals, moments) for each in closed]
    assert live + segmenter.finish() == segment(signals, criteria)


@pytest.mark.parametrize("name", CASES)
def test_the_result_does_not_depend_on_the_blocks(name):
    case = CASES[name](np.random.default_rng(7))
    assert_blocks_do_not_matter({"flow": (case.time, case.value)}, [FLOW], 150)


def test_nor_with_channels_of_different_rates():
    rng = np.random.default_rng(3)
    case = CASES["gaps"](rng)
    signals = {"flow": (case.time[:200], case.value[:200]), "pressure": speed_programme(rng, 40)}
    assert_blocks_do_not_matter(signals, [FLOW, Criterion("pressure", "Pressure", pulsating=True)], 400)


def test_the_lamp_follows_a_valve_step():
    time = np.arange(0, 60, 0.5)
    value = np.interp(time, [25, 29], [30, 31.5]) + 0.05 * np.random.default_rng(0).normal(size=len(time))
    segmenter, lamp, since, closed_at = Segmenter([FLOW]), {}, {}, {}
    for now, closed in play(segmenter, {"flow": (time, value)}, time):
        lamp[now], since[now] = segmenter.verdict, segmenter.steady_since
        closed_at |= dict.fromkeys(closed, now)
    assert lamp[4].reason == "steady for too short a time"
    assert all(lamp[now].steady for now in time if 9 <= now <= 25 or now >= 38)
    assert not any(lamp[now].steady for now in time if 29 <= now <= 36)
    assert lamp[32].reason.startswith("Flow is rising by ") and lamp[32].reason.endswith(" % (limit 1 %)")
    assert (since[20], since[32], since[50]) == (0, None, pytest.approx(29, abs=1))
    [(first, when)] = closed_at.items()
    assert first.steady and first.end == pytest.approx(25, abs=1) and when <= 29
    assert segmenter.open_stretch == Stretch(since[59.5], 59.5, True)


def test_a_channel_that_falls_silent_ends_the_stretch():
    segmenter = Segmenter([FLOW])
    assert segmenter.advance(0) == [] and segmenter.open_stretch is None and not segmenter.verdict.steady
    segmenter.feed("flow", np.arange(21.0), np.ones(21))
    assert segmenter.advance(22) == [] and segmenter.verdict.steady
    assert segmenter.advance(26) == [Stretch(0, 20, True)]
    assert segmenter.verdict.reason == "Flow has no good readings"
    assert segmenter.open_stretch == Stretch(20, 26, False, "Flow has no good readings")


def test_a_cut_ends_the_stretch_and_steadiness_must_be_shown_again():
    segmenter = Segmenter([FLOW])
    segmenter.feed("flow", np.arange(60.0), np.ones(60))
    assert segmenter.cut(20.5) == [Stretch(0, 20.5, True)]
    assert segmenter.advance(25) == [] and not segmenter.verdict.steady
    assert segmenter.cut(25) == [Stretch(20.5, 25, False, "steady for too short a time")]
    assert segmenter.cut(24) == []
    assert segmenter.finish() == [Stretch(25, 59, True)]


def test_what_is_remembered_does_not_grow_with_the_stretch():
    segmenter, sizes = Segmenter([FLOW, Criterion("pressure", "Pressure", pulsating=True)]), []
    for start in range(0, 10_000, 1000):
        time = start + np.arange(0, 1000, 0.25)
        for name in ("flow", "pressure"):
            segmenter.feed(name, time, np.ones(len(time)))
        segmenter.advance(time[-1])
        sizes.append(len(pickle.dumps(segmenter)))
    assert sizes[-1] <= 1.01 * sizes[1]
    assert segmenter.finish() == [Stretch(0, 9999.75, True)]
