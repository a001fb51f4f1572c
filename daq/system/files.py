"""Writing a file so that a reader, a crash or a power cut finds the old one or the new, never a part."""

import ntpath
import os
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from daq.errors import InputError

PATIENCE = 5.0  # s for a virus scanner, OneDrive or Excel to let go of a file
LONGEST_PATH = 215  # of Windows' 260 characters, which leaves room for "-continued-2.h5.journal.damaged"


def reachable(path: Path) -> Path:
    """A path that is long for Windows gets the prefix that lifts its limit."""
    return Path(with_long_prefix(str(path))) if sys.platform == "win32" else path


def with_long_prefix(path: str) -> str:
    whole = ntpath.abspath(path)
    if len(whole) <= LONGEST_PATH or whole.startswith("\\\\?\\"):
        return path
    return "\\\\?\\" + (f"UNC{whole[1:]}" if whole.startswith("\\\\") else whole)


def cause(error: OSError) -> str:
    """In the system's words, which HDF5 wraps in a paragraph of its own."""
    return os.strerror(error.errno) if error.errno else str(error)


def flush(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def sync_folder(folder: Path) -> None:
    """Makes a new name outlast a power cut. Windows and some network disks cannot be asked to."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def patiently(change: Callable[[], object]) -> None:
    """Windows neither renames nor removes a file that is open, and scanners open every new one."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with suppress(PermissionError):
            change()
            return
        time.sleep(0.1)
    change()


def draft_of(path: Path) -> Path:
    return reachable(path).with_name(f"{path.name}.part")


@contextmanager
def drafting(path: Path) -> Iterator[Path]:
    """Gives a name to write to, which then replaces `path`. A disk's refusal becomes an InputError."""
    draft = draft_of(path)
    try:
        draft.touch()
        yield draft
        flush(draft)
        patiently(lambda: draft.replace(reachable(path)))
        sync_folder(path.parent)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {cause(error)}. Close it if it is open, or choose another place."
        ) from None
    finally:
        with suppress(OSError):
            draft.unlink()


def replace_text(path: Path, text: str) -> None:
    with drafting(path) as draft:
        draft.write_text(text, encoding="utf-8")
