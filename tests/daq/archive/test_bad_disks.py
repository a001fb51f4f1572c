"""A disk that fills or vanishes during a test."""

import math
import shutil
import sys

import numpy as np
import pytest

from daq.archive import recovery
from daq.archive.journal import journal_path
from daq.archive.reading import Archive
from daq.archive.sealing import SealingError, seal
from daq.buffers.trace import CAPACITY
from daq.errors import NotSavedError
from daq.model.samples import Quality
from tests.support.commands import slurrydaq
from tests.support.disks import Disk
from tests.support.journals import write_journal
from tests.support.offline import Offline

posix = pytest.mark.skipif(sys.platform == "win32", reason="Windows removes no file that is open")


@pytest.fixture
def disk(monkeypatch, tmp_path):
    return Disk(monkeypatch, tmp_path)


@pytest.fixture
def rig(tmp_path, disk):
    """Five seconds in, all saved, and in no hurry to move. Some of its channels are silent."""
    rig = Offline(tmp_path / "stick")
    rig.folder, rig.storage = tmp_path / "stick", rig.session.storage
    rig.storage.patience = math.inf
    record(rig, 5)
    return rig


def record(rig, seconds):
    rig.hold(seconds)
    rig.storage.step()
    rig.session.step_notices()
    return {alarm.key: alarm for alarm in rig.session.control.alarms.state}


def flood(rig):
    """More flow readings than the ring holds."""
    for _ in range(3):
        rig.clock.time += 1
        rig.send("flow", rig.clock.time - np.linspace(0.9, 0, CAPACITY // 2), np.full(CAPACITY // 2, 28.7))
        rig.acquisition.step()
        rig.storage.step()
    return 3 * (CAPACITY // 2)


def readings(archive):
    return int(np.sum(Archive(archive).samples("flow").quality == Quality.GOOD))


def test_a_full_disk_alarms_claims_no_more_and_loses_nothing_once_there_is_room(rig, disk):
    saved = rig.session.recorder.saved_through
    disk.full.add(rig.folder)
    alarm = record(rig, 5)["disk"]
    assert (alarm.level, "No space left" in alarm.text) == ("alarm", True)
    count = 20 + flood(rig)
    assert 4 < saved == rig.session.recorder.saved_through
    assert len(rig.all("flow").time) == count
    disk.full.clear()
    assert "disk" not in record(rig, 5)
    assert rig.session.recorder.saved_through > 17
    assert readings(rig.session.close()) == count + 10


def test_what_even_memory_cannot_hold_is_a_marked_gap(rig, disk, monkeypatch):
    monkeypatch.setattr("daq.engine.recorder.MOST_HELD", 1)
    disk.full.add(rig.folder)
    record(rig, 1)
    lost = flood(rig) - CAPACITY
    disk.full.clear()
    archive = Archive(rig.session.close())
    assert list(archive.samples("flow").quality[11:14]) == [Quality.GOOD, Quality.GAP, Quality.GOOD]
    assert sum(event.data.get("lost", 0) for event in archive.logbook.events) >= lost


def test_there_is_a_warning_before_the_disk_is_full(rig, disk, monkeypatch):
    monkeypatch.setattr("daq.engine.storage.LOOK_EVERY", 0)
    assert "disk space" not in record(rig, 1)
    disk.free = 150e6
    assert "150 MB left" in record(rig, 1)["disk space"].text


@posix
def test_a_deleted_folder_is_noticed_and_the_whole_test_moves(rig, tmp_path):
    count = 20 + flood(rig)
    shutil.rmtree(rig.folder)
    assert "has gone" in record(rig, 5)["disk"].text
    assert rig.session.recorder.saved_through == 0
    rig.storage.move_to(tmp_path / "other")
    assert rig.session.recorder.saved_through > 12
    rig.storage.give_up()
    (found,) = recovery.interrupted()
    assert readings(recovery.recover(found).archive) == count
    assert Archive(found).logbook.details.density == 998


@pytest.mark.parametrize("ending", ["move", "seal"])
def test_old_samples_can_be_read_while_their_journal_is_being_closed(rig, tmp_path, monkeypatch, ending):
    count, journal = 10 + flood(rig), rig.session.recorder.journal
    read = journal.contents

    def closed_just_before(spans):
        monkeypatch.undo()
        rig.storage.move_to(tmp_path / "other") if ending == "move" else rig.session.close()
        return read(spans)

    monkeypatch.setattr(journal, "contents", closed_just_before)
    assert np.sum(rig.all("flow").quality == Quality.GOOD) == count


def test_sealing_asks_for_the_room_that_closely_packed_samples_will_need(rig, disk):
    flood(rig)
    rig.storage.give_up()
    disk.free = journal_path(rig.session.archive).stat().st_size + 2_100_000
    with pytest.raises(SealingError, match="MB free"):
        seal(rig.session.archive)
    assert journal_path(rig.session.archive).exists()


@posix
@pytest.mark.parametrize("outgrown", [False, True])
def test_a_journal_that_cannot_be_read_back_is_made_good_from_the_rings(rig, tmp_path, outgrown):
    if outgrown:
        flood(rig)
    journal_path(rig.session.archive).write_bytes(b"")
    record(rig, 5)
    rig.storage.move_to(tmp_path / "other")
    archive = Archive(rig.session.close())
    assert readings(archive.path) == (CAPACITY if outgrown else 20)
    assert any("earliest readings" in event.text for event in archive.logbook.events) == outgrown


@posix
def test_a_disk_that_comes_back_is_used_again(rig, tmp_path):
    away = rig.folder.rename(tmp_path / "away")
    assert "disk" in record(rig, 5)
    shutil.copytree(away, rig.folder)  # mounted again, its files are new to the system
    assert "disk" not in record(rig, 5)
    assert recovery.interrupted() == []
    assert readings(rig.session.close()) == 30


def test_with_nobody_to_ask_the_recording_moves_by_itself(rig, disk, private_home):
    rig.storage.patience = 0
    disk.full.add(rig.folder)
    alarms = record(rig, 5)
    assert "disk" not in alarms
    assert str(private_home / "archives" / "test.h5") in alarms["disk moved"].text
    assert readings(rig.session.close()) == 20
    assert not list(rig.folder.iterdir())


def test_closing_with_every_disk_full_keeps_the_test_for_another_try(rig, disk, tmp_path, private_home):
    disk.full |= {tmp_path, private_home}
    record(rig, 5)
    with pytest.raises(NotSavedError, match="only in memory"):
        rig.session.close()
    disk.full.remove(private_home)
    assert readings(rig.session.close()) == 20


def test_a_journal_on_a_full_disk_is_sealed_on_another(disk, tmp_path, private_home):
    out = tmp_path / "test.h5"
    write_journal(out)
    disk.full.add(tmp_path)
    refused = slurrydaq("recover", out)
    assert (refused.code, "The journal is kept" in refused.err) == (2, True)
    assert slurrydaq("recover", out, "--to", private_home).code == 0
    assert readings(private_home / "test.h5") == 80
    assert not list(tmp_path.glob("test*"))
