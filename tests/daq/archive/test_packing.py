"""Samples come back from a journal bit for bit, however they were packed."""

import shutil
import struct
import zlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.archive.journal import Commit, Damage, contents, journal_path
from daq.archive.packing import LONG
from daq.archive.reading import Archive
from daq.model.samples import NO_SAMPLES, Line, Quality, Samples
from tests.support.commands import FIXTURES, slurrydaq

LINE = Line(31.25, -0.125)
ODD = [np.nan, np.inf, -0.0, 0.0, 5e-324]


def read(data, channel_count):
    items = list(contents(lambda at, count: data[at : at + count], 0, len(data), channel_count))
    batches = [each for each in items if isinstance(each, list)]
    joined = [
        Samples(*map(np.concatenate, zip(NO_SAMPLES, *(batch[number] for batch in batches), strict=True)))
        for number in range(channel_count)
    ]
    return joined, [each for each in items if isinstance(each, Damage)]


def bits(channels):
    return [[column.tobytes() for column in samples] for samples in channels]


def measured(time, seed=0):
    raw = np.random.default_rng(seed).normal(0.012, 0.001, len(time))
    return Samples(time, raw * 31.25 - 0.125, raw, np.zeros(len(time), np.uint8))


@st.composite
def channel(draw):
    count = draw(st.sampled_from([0, 1, LONG - 1, LONG, LONG + 1]))
    samples = measured(np.arange(count) / 8, draw(st.integers(0, 9)))
    for column in samples[1:]:
        if draw(st.booleans()):
            column[:] = draw(st.sampled_from(ODD)) if column.dtype == float else Quality.GAP
    if draw(st.booleans()):
        samples.value[:] = np.where(samples.quality == 0, samples.raw * 31.25 - 0.125, np.nan)
    for column in samples if count else ():
        if draw(st.booleans()):  # one sample that spoils a shared time, a constant or a line
            odd = draw(st.sampled_from(ODD)) if column.dtype == float else Quality.OVERLOAD
            column[draw(st.integers(0, count - 1))] = odd
    return samples


@given(st.lists(st.tuples(channel(), channel(), channel()), min_size=1, max_size=3))
def test_any_samples_come_back_in_order_and_bit_for_bit(batches):
    found, damage = read(Commit.of([], *batches, lines={0: LINE, 2: Line(1.0, 0.0)}).data, 3)
    expected = [map(np.concatenate, zip(*pieces, strict=True)) for pieces in zip(*batches, strict=True)]
    assert (bits(found), damage) == (bits(expected), [])


def test_a_long_run_is_stored_as_its_times_its_raw_readings_and_the_values_that_follow_from_nothing():
    flow = measured(np.arange(100_000) / 400)
    head = flow._replace(value=flow.value**2, raw=np.full(100_000, np.nan))
    data = Commit.of([], [flow, head], lines={0: LINE}).data
    assert len(data) == pytest.approx(100_000 * 3 * 8, rel=0.001)
    assert bits(read(data, 2)[0]) == bits([flow, head])


def test_damage_to_a_long_run_costs_only_its_own_frame():
    flow = measured(np.arange(100_000) / 400)
    data = bytearray(Commit.of([], [flow], lines={0: LINE}).data)
    data[len(data) // 2] ^= 1
    (found,), damage = read(bytes(data), 1)
    assert len(damage) == 1
    assert bits([found]) == bits([flow.part((flow.time < 100) | (flow.time >= 200))])


def test_the_checksum_is_the_ordinary_crc_32():
    data = Commit.of([], [measured(np.arange(1000.0))]).data
    _, kind, length, checksum = struct.unpack_from("<4sBII", data)
    assert (length, checksum) == (len(data) - 13, zlib.crc32(data[13:], kind))


def test_the_first_format_of_columns_still_recovers(tmp_path):
    shutil.copy(FIXTURES / "journal-v1-columns.h5.journal", journal_path(out := tmp_path / "test.h5"))
    assert slurrydaq("recover", out).code == 0
    flow, pressure = map(Archive(out).samples, ("flow", "pressure"))
    steps = np.arange(300.0)
    assert list(flow.time) == list(pressure.time) == list(steps / 4)
    assert list(flow.raw) == list(steps)
    assert np.array_equal(flow.value, np.where(steps == 7, np.nan, steps / 2 + 3), equal_nan=True)
    assert list(np.flatnonzero(flow.quality)) == [7]
    assert list(pressure.value) == list(steps**2)
    assert np.isnan(pressure.raw).all()
    assert not pressure.quality.any()
