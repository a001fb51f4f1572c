"""Journals that are cut off, damaged, empty or someone else's."""

import shutil

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.archive.frames import Kind, frame, frames
from daq.archive.journal import journal_path
from daq.archive.reading import Archive
from daq.model.samples import Quality
from tests.support.commands import FIXTURES, slurrydaq
from tests.support.journals import write_journal


@pytest.fixture
def out(tmp_path):
    return tmp_path / "test.h5"


def overwrite(path, start, end):
    data = bytearray(path.read_bytes())
    data[start:end] = bytes(end - start)
    path.write_bytes(data)


def test_the_first_format_still_recovers_by_the_journals_own_name(out):
    shutil.copy(FIXTURES / "journal-v1.h5.journal", journal_path(out))
    outcome = slurrydaq("recover", journal_path(out), "--json")
    assert outcome.code == 0, outcome.err
    assert [outcome.json[key] for key in ("archive", "saved_through", "points")] == [str(out), 39.5, 4]
    archive = Archive(out)
    assert list(archive.samples("pressure").value) == list(range(0, 40_000, 500))
    assert archive.logbook.details.operator == "night shift"
    assert "interrupted" in archive.logbook.events[-1].text
    assert list(out.parent.iterdir()) == [out]
    assert "already sealed" in slurrydaq("recover", out).out


def test_a_truncated_journal_gives_all_before_the_cut_and_is_kept(out):
    sizes = write_journal(out)
    cut = journal_path(out).read_bytes()[: sizes[24] + 30]
    journal_path(out).write_bytes(cut)
    outcome = slurrydaq("recover", out)
    assert outcome.code == 0
    assert "after 24.5 s is lost" in outcome.out
    archive = Archive(out)
    assert list(archive.samples("flow").time) == list(np.arange(0, 25, 0.5))
    assert len(archive.logbook.points) == 2
    assert any("is lost" in event.text for event in archive.logbook.events)
    assert (out.parent / "test.h5.journal.damaged").read_bytes() == cut


def test_damage_in_the_middle_leaves_a_marked_gap_and_the_points_their_numbers(out):
    sizes = write_journal(out)
    overwrite(journal_path(out), sizes[17] + 5, sizes[21] - 5)
    losses = slurrydaq("recover", out, "--json").json["losses"]
    assert "between 17.5 s and 22.0 s" in losses[0]
    assert losses[1] == "Points lost: 2."
    archive = Archive(out)
    flow = archive.samples("flow")
    good = flow.quality == Quality.GOOD
    assert list(flow.time[good]) == [*np.arange(0, 18, 0.5), *np.arange(22, 40, 0.5)]
    assert list(flow.quality[35:38]) == [Quality.GOOD, Quality.GAP, Quality.GOOD]
    points = archive.logbook.points
    assert [(each.id, each.accepted) for each in points] == [(1, True), (2, False), (3, True), (4, True)]


def test_the_headers_copy_serves_when_the_beginning_is_destroyed(out):
    write_journal(out)
    overwrite(journal_path(out), 0, 300)
    assert slurrydaq("recover", out).code == 0
    assert len(Archive(out).samples("flow").time) == 80


@pytest.mark.parametrize("content", [b"", b"slurrydaq jou", bytes(4096), None])
def test_a_crash_in_the_first_instant_leaves_the_name_free(out, content):
    write_journal(out, seconds=0)
    if content is not None:
        journal_path(out).write_bytes(content)
    outcome = slurrydaq("recover", out, "--json")
    assert (outcome.code, outcome.json["archive"]) == (0, None)
    assert not list(out.parent.iterdir())


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"Time,Flow\n0,1\n", "not a slurrydaq journal"),
        (b"slurrydaq journal, format_version 2\n", "newer slurrydaq"),
        (b"slurrydaq journal, format_version 1\n\xf5SQ", "at its very beginning"),
    ],
)
def test_what_cannot_be_read_is_explained_and_left_alone(out, content, words):
    journal_path(out).write_bytes(content)
    outcome = slurrydaq("recover", out)
    assert outcome.code == 2
    assert words in outcome.err
    assert {path: path.read_bytes() for path in out.parent.iterdir()} == {journal_path(out): content}


def test_a_name_with_no_journal_is_explained(out):
    outcome = slurrydaq("recover", out.parent / "gone" / out.name)
    assert outcome.code == 2
    assert "There is no" in outcome.err
    assert not list(out.parent.iterdir())


@given(st.lists(st.binary(max_size=40), min_size=1, max_size=8), st.integers(0, 10**6), st.integers(1, 255))
def test_one_bad_byte_costs_exactly_its_own_frame(bodies, where, change):
    framed = [frame(Kind.ENTRY, body) for body in bodies]
    data = bytearray(b"".join(framed))
    where %= len(data)
    data[where] ^= change
    hit = int(np.cumsum([len(each) for each in framed]).searchsorted(where, "right"))
    expected = [(Kind.ENTRY, body, len(each)) for body, each in zip(bodies, framed, strict=True)]
    expected[hit] = (Kind.UNREADABLE, b"", len(framed[hit]))
    assert list(frames(lambda at, count: bytes(data[at : at + count]), 0, len(data))) == expected


@pytest.mark.parametrize("rubbish", range(2**18 - 14, 2**18 + 2))
def test_a_frame_is_found_again_across_the_edge_of_a_read(rubbish):
    data = bytes(rubbish) + frame(Kind.ENTRY, b"found")
    assert list(frames(lambda at, count: data[at : at + count], 0, len(data)))[-1][1] == b"found"
