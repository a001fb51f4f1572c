import errno
import logging
import threading
from pathlib import Path

import pytest

from daq import open_archive
from daq.archive import recovery
from daq.errors import InputError
from daq.system import error_log, files
from tests.support.commands import slurrydaq
from tests.support.journals import write_journal
from tests.support.win32 import windows_only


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


@windows_only
def test_a_file_that_is_really_open_is_replaced_once_it_is_closed(tmp_path):
    files.replace_text(path := tmp_path / "points.csv", "old")
    threading.Timer(0.5, path.open("rb").close).start()
    files.replace_text(path, "new")
    assert path.read_text(encoding="utf-8") == "new"


@windows_only
def test_a_file_that_stays_open_in_excel_is_kept_and_named(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "PATIENCE", 0.2)
    files.replace_text(path := tmp_path / "points.csv", "old")
    with path.open("rb"), pytest.raises(InputError, match=r"points\.csv cannot be written.*Close it"):
        files.replace_text(path, "new")
    assert list(tmp_path.iterdir()) == [path] and path.read_text(encoding="utf-8") == "old"


def test_only_a_long_path_gets_windows_prefix():
    name = "a" * 250
    assert files.with_long_prefix(r"C:\Lab\test.h5") == r"C:\Lab\test.h5"
    assert files.with_long_prefix(f"C:/Lab/old/../{name}") == rf"\\?\C:\Lab\{name}"
    assert files.with_long_prefix(rf"\\server\share\{name}") == rf"\\?\UNC\server\share\{name}"
    assert files.with_long_prefix(rf"\\?\C:\{name}") == rf"\\?\C:\{name}"


@pytest.mark.slow
def test_a_test_is_recorded_and_reported_deep_in_a_folder_with_any_letters(tmp_path, monkeypatch):
    home = tmp_path.joinpath("Zoë 压力 Ünal", "OneDrive - Université", *["a long name for a folder"] * 10)
    files.reachable(home).mkdir(parents=True)
    monkeypatch.setenv("SLURRYDAQ_HOME", str(home))
    (log := tmp_path / "log.csv").write_text("time [s],flow [L/s]\n0,1\n1,2\n2,3\n", encoding="utf-8")
    assert slurrydaq("replay", log, "--headless", "--out", home / "é.h5").code == 0
    assert list(open_archive(home / "é.h5").samples("flow").value[:3]) == pytest.approx([1e-3, 2e-3, 3e-3])
    assert slurrydaq("report", home / "é.h5", "--out", home / "é.html").code == 0
    assert files.reachable(home / "é.html").stat().st_size


def test_the_error_log_is_renewed_though_another_program_writes_to_it(monkeypatch):
    monkeypatch.setattr(error_log, "LONGEST", 10)
    path = error_log.keep_error_log()
    with path.open("a", encoding="utf-8"):  # Windows will not rename it now, and nothing may be lost
        logging.getLogger("rig").error("first")
        logging.getLogger("rig").error("second")
    logging.getLogger("rig").error("third")
    assert "second" in path.with_suffix(".log.1").read_text(encoding="utf-8")
    assert path.read_text(encoding="utf-8").endswith("ERROR rig: third\n")
