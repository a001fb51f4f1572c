"""A crash while a test is copied into a new journal, to go on with it or to move it."""

import pytest

from daq.archive import recovery, register
from daq.archive.journal import journal_path
from daq.archive.reading import Archive
from daq.engine.session import Session
from tests.support.offline import Offline

SHARES = [0.3, 0.6, 0.9, 0.9999]  # of the copy; the last is cut within its logbook


def cut(journal, share):
    whole = journal.read_bytes()
    journal.write_bytes(whole[: int(share * len(whole))])


@pytest.fixture
def rig(tmp_path):
    """A test of one point that has just been taken up again."""
    rig = Offline(tmp_path)
    rig.hold(120)
    rig.earlier = rig.session.close()
    rig.clock.time = 1000.0
    rig.session = Session(rig.session.rig, clock=rig.clock, earlier=rig.earlier)
    rig.acquisition = rig.session.acquisition
    return rig


def crash(rig):
    rig.session.recorder.step()
    rig.session.storage.give_up()
    return rig.session.archive


@pytest.mark.parametrize("share", SHARES)
def test_part_of_a_copy_gives_way_to_the_archive_it_was_made_from(rig, share):
    cut(journal_path(out := crash(rig)), share)
    recovered = recovery.recover(out)
    assert (recovered.archive, recovered.points) == (rig.earlier, 1)
    assert recovered.saved_through == pytest.approx(120, abs=0.5)
    assert not list(out.parent.glob("*continued*")) and register.entered() == []


def test_with_its_original_gone_it_is_kept_and_says_what_it_is(rig):
    cut(journal_path(out := crash(rig)), 0.6)
    rig.earlier.unlink()
    recovered = recovery.recover(out)
    assert recovered.archive == out and "only part of the test" in recovered.words
    assert any("only part of the test" in event.text for event in Archive(out).events)


def test_a_finished_copy_is_sealed_and_can_go_on_again(rig):
    once = recovery.recover(crash(rig))
    assert (once.archive.name, once.losses, once.points) == ("test-continued.h5", (), 1)
    rig.clock.time = 2000.0
    rig.session = Session(rig.session.rig, clock=rig.clock, earlier=once.archive)
    twice = recovery.recover(crash(rig))
    assert (twice.archive.name, twice.losses, twice.points) == ("test-continued-2.h5", (), 1)


def test_new_readings_are_never_thrown_away_for_damage_to_the_copy(rig):
    rig.session.recorder.step()
    end_of_copy = rig.session.recorder.journal.size
    rig.step()
    rig.hold(3)
    with journal_path(out := crash(rig)).open("r+b") as journal:
        journal.seek(end_of_copy - 2000)
        journal.write(bytes(2000))
    recovered = recovery.recover(out)
    assert (recovered.archive, recovered.saved_through) == (out, pytest.approx(1003, abs=0.5))


@pytest.mark.parametrize("share", [0.6, 1])
def test_a_move_to_another_disk_that_was_cut_short_says_so(tmp_path, share):
    rig = Offline(tmp_path)
    rig.hold(120)
    rig.session.recorder.step()
    rig.session.storage.move_to(tmp_path / "other")
    cut(journal_path(out := crash(rig)), share)
    assert ("only part of the test" in recovery.recover(out).words) == (share < 1)
