"""One program at a time on an archive's name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from daq.errors import InputError


class InUseError(InputError):
    """Another program is recording or sealing this archive."""


def lock_path(archive: Path) -> Path:
    return archive.with_name(archive.name + ".lock")


@contextmanager
def holding(archive: Path, patience: float = 0.5) -> Iterator[None]:
    """The lock is the system's, so it ends with its process. It lies beside the archive, where other
    users and computers see it. The patience outlasts another program's glance."""
    path = lock_path(archive)
    lock = FileLock(path, thread_local=False)
    try:
        lock.acquire(timeout=patience)
    except Timeout:
        raise InUseError(
            f"{archive} is being recorded or saved by another slurrydaq. Let that one finish."
        ) from None
    with suppress(OSError):
        path.chmod(0o666)  # or another user could not tell whether it is held
    try:
        yield
    finally:
        # Removed while it is still held, or two programs could each lock a file of this name. Windows
        # refuses that, and there a file that another has opened cannot be removed afterwards.
        with suppress(OSError):
            path.unlink()
        with suppress(OSError):
            lock.release()
            if os.name == "nt":
                path.unlink()
