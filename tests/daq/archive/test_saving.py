import errno
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import numpy as np
import pytest

from daq import open_archive
from daq.archive import layout, saving
from daq.archive.writing import write_archive
from daq.errors import InputError
from tests.support.archives import WATER, logbook_of, pump_header, reviewer_of
from tests.support.commands import FIXTURES


@pytest.fixture
def path(tmp_path):
    return Path(shutil.copyfile(FIXTURES / "archive-v1.h5", tmp_path / "test [1].h5"))


def noted(path, text="a note"):
    archive = open_archive(path)
    archive.mark(5.0, "note", text)
    return archive


def test_saving_adds_decisions_and_leaves_everything_else(path):
    with h5py.File(path, "r+") as file:
        file["mine/extra"] = [1, 2]
        before = {f"{name}/{c}": each[c][:] for name, each in file["channels"].items() for c in each}
    archive = noted(path, "=1+1 <b>x</b> \0 µ")
    reviewer_of(archive).reject(1)
    archive.save()
    size = path.stat().st_size
    for _ in range(2):
        archive.log("note", "again")
        archive.save()
    assert not archive.unsaved and list(path.parent.iterdir()) == [path]
    assert path.stat().st_size < size * 1.02
    assert open_archive(path).logbook.entries == archive.logbook.entries
    assert len(archive.samples("flow").time) == len(before["flow/time"])
    with h5py.File(path) as file:
        assert list(file["points/accepted"]) == [False, False, True] and list(file["mine/extra"]) == [1, 2]
        assert file["channels/flow/value"].attrs["units"] == "m^3/s"
        assert all(np.array_equal(file["channels"][key], old, equal_nan=True) for key, old in before.items())


def test_being_killed_while_saving_leaves_the_archive_whole(path):
    before = path.read_bytes()
    code = (
        "import os, sys, daq; from daq.archive import layout; archive = daq.open_archive(sys.argv[1]); "
        "archive.log('note', 'x'); layout._write_points = lambda *_: os._exit(9); archive.save()"
    )
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == 9
    assert path.read_bytes() == before
    noted(path).save()
    assert open_archive(path).changes[-1].text == "a note"


def test_a_full_disk_or_a_bad_copy_loses_nothing(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "full")

    archive, before = noted(path), path.read_bytes()
    for name, fault, words in (
        ("flush", full, "No space left"),
        ("holds", lambda *_: False, "did not read back"),
    ):
        with monkeypatch.context() as patch, pytest.raises(InputError, match=words):
            patch.setattr(saving, name, fault)
            archive.save()
        assert archive.unsaved and path.read_bytes() == before and list(path.parent.iterdir()) == [path]


def test_the_file_is_not_open_when_it_is_replaced_and_a_brief_hold_is_waited_out(path, monkeypatch):
    """Windows refuses to replace an open file."""
    archive, tries, replace = noted(path), [], Path.replace
    archive.samples("flow")

    def as_on_windows(source, target):
        tries.append(len(h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE)))
        if len(tries) == 1:
            raise PermissionError
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    archive.save()
    assert tries == [0, 0]


def test_the_second_of_two_reviewers_cannot_overwrite_the_first(path):
    first, second = noted(path, "first"), noted(path, "second")
    first.save()
    with pytest.raises(InputError, match="changed elsewhere"):
        second.save()
    with pytest.raises(InputError, match="never overwritten"):
        second.save(path)
    second.save(path.with_stem("copy"))
    assert [open_archive(each.path).changes[-1].text for each in (first, second)] == ["first", "second"]


def test_a_read_only_file_is_left_alone(path):
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        noted(path).save()


def test_a_new_archive_that_fails_leaves_nothing(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="did not read back"):
        monkeypatch.setattr(layout, "stored", lambda *_: None)
        write_archive(tmp_path / "new.h5", pump_header(), logbook_of(WATER), [])
    assert not list(tmp_path.iterdir())
