import errno
from pathlib import Path

import pytest

from daq.archive import recovery
from daq.errors import InputError
from daq.system import files
from tests.support.journals import write_journal


def held_once(monkeypatch, *methods):
    """As a virus scanner on Windows holds each new file for a moment."""
    seen = set()

    def refusing(real):
        def method(path, *arguments, **options):
            if path.exists() and path not in seen and path.suffix != ".lock":
                seen.add(path)
                raise PermissionError(errno.EACCES, "in use")
            return real(path, *arguments, **options)

        return method

    for name in methods:
        monkeypatch.setattr(Path, name, refusing(getattr(Path, name)))


def test_a_file_is_replaced_once_a_scanner_lets_go(tmp_path, monkeypatch):
    held_once(monkeypatch, "replace")
    files.replace_text(path := tmp_path / "rig.toml", "µ")
    assert {each: each.read_text(encoding="utf-8") for each in tmp_path.iterdir()} == {path: "µ"}


def test_a_scanner_does_not_stop_the_sealing(tmp_path, monkeypatch):
    write_journal(out := tmp_path / "test.h5")
    held_once(monkeypatch, "rename", "unlink")
    assert recovery.recover(out).archive == out
    assert list(tmp_path.iterdir()) == [out]


def test_a_failure_leaves_the_old_file_and_no_draft(tmp_path):
    files.replace_text(path := tmp_path / "rig.toml", "old")
    with pytest.raises(InputError, match="No space left"), files.drafting(path) as draft:
        draft.write_text("half", encoding="utf-8")
        raise OSError(errno.ENOSPC, "full")
    assert {each: each.read_text(encoding="utf-8") for each in tmp_path.iterdir()} == {path: "old"}
