import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.buffers.ring import Reader, Ring
from daq.buffers.trace import Trace
from daq.model.samples import Samples

actions = st.lists(st.tuples(st.sampled_from(["write", "read", "span"]), st.integers(0, 40)), max_size=40)


@given(st.integers(1, 16), actions)
def test_a_ring_behaves_like_the_tail_of_a_list(capacity, actions):
    ring, everything, seen = Ring(capacity, (float, int)), [], 0
    reader = Reader(ring)
    for action, size in actions:
        held = everything[-capacity:]
        if action == "write":
            new = np.arange(len(everything), len(everything) + size)
            ring.append((new // 2, new))  # times repeat
            everything += list(new)
        elif action == "read":
            (_, rows), missed = reader.read()
            assert list(rows) == [row for row in held if row >= seen]
            assert missed == len(everything) - seen - len(rows)
            seen = len(everything)
        else:
            rows = ring.rows(*ring.span(size, size + 3))[1]
            assert list(rows) == [row for row in held if size <= row // 2 <= size + 3]


def test_readers_do_not_disturb_each_other():
    ring = Ring(4, (float,))
    quick, slow = Reader(ring), Reader(ring)
    for time in range(6):
        ring.append((np.array([time]),))
        assert quick.read() == (([time],), 0)
    (times,), missed = slow.read()
    assert (list(times), missed) == ([2, 3, 4, 5], 2)


def filled(values, block, capacity=512):
    trace, time = Trace(capacity), np.arange(len(values), dtype=float)
    for at in range(0, len(values), block):
        part = slice(at, at + block)
        trace.append(Samples(time[part], values[part], values[part], np.isnan(values[part]).astype(np.uint8)))
    return trace


@given(
    st.integers(1, 30_000),
    st.sampled_from([97, 1000, 30_000]),
    st.floats(0, 1),
    st.floats(0, 1),
    st.floats(0, 1),
)
def test_a_one_sample_spike_shows_at_every_zoom(count, block, where, before, after):
    values, at = np.zeros(count), int(where * (count - 1))
    values[at] = 5
    envelope = filled(values, block).envelope(at * (1 - before), at + after * (count - at), 50)
    assert envelope.high.max() == 5
    assert envelope.low.min() == (0 if len(envelope.time) > 1 else envelope.low[0])
    assert len(envelope.time) <= 54
    assert (np.diff(envelope.time) > 0).all()


@pytest.mark.parametrize("at", [3, 150_000, 199_999])
def test_a_bad_sample_breaks_the_line_long_after_the_ring_has_lost_it(at):
    values = np.ones(200_000)
    values[at] = np.nan
    envelope = filled(values, 4096).envelope(0, 200_000, 100)
    (broken,) = envelope.time[envelope.broken]
    assert broken == pytest.approx(at, abs=2600)
    assert np.nanmin(envelope.low) == 1


def test_a_digitisers_backlog_of_half_a_minute_is_folded_whole():
    trace, time = Trace.for_rate(25_000), np.arange(750_003) / 25_000
    value = np.zeros(len(time))
    value[[7, 400_001]] = 5.0, -3.0
    trace.append(Samples(time, value, value, np.zeros(len(time), np.uint8)))
    envelope = trace.envelope(0.0, 30.0, 300)
    assert (envelope.high[0], envelope.low.min()) == (5.0, -3.0)
    assert envelope.time[envelope.low.argmin()] == pytest.approx(16.0, abs=0.2)
