"""Opening an archive's file for a moment, and saying plainly what is wrong with one that will not open."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h5py

from daq.archive import layout
from daq.archive.journal import journal_path
from daq.archive.recognising import SIGNATURE
from daq.errors import InputError

# Windows cannot replace a file that is open, so a save waits for this program's own readers.
IN_USE = threading.RLock()


class DamagedArchiveError(InputError):
    def __init__(self, path: Path, what: str) -> None:
        super().__init__(f"{path} is damaged: {what}. Copy it again from the original, or from a backup.")


@contextmanager
def opened(path: Path, reading: str = "its list of contents") -> Iterator[h5py.File]:
    """Whatever goes wrong while the file is read becomes an InputError about `reading`."""
    with IN_USE:
        _require_hdf5(path)
        try:
            with read_only(path) as file:
                yield file
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError, RuntimeError) as error:
            if "truncated file" in str(error):
                raise DamagedArchiveError(path, "its end is missing") from None
            if "locking" in str(error) or "already open" in str(error):
                raise InputError(f"{path} is held open by other software. Close it there first.") from None
            raise DamagedArchiveError(path, f"{reading} cannot be read") from error


def read_only(path: Path) -> h5py.File:
    """Archives are replaced and never written in place, and many network drives have no locks."""
    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking" not in str(error):
            raise
        return h5py.File(path, "r")  # a script has it open already, and the library wants both alike


def require_format(file: h5py.File, path: Path) -> None:
    """Text attributes are left unread: they have no checksum, and a damaged one can hang the library."""
    if "format_version" not in file.attrs or not ("slurrydaq" in file or "program_version" in file.attrs):
        raise InputError(f"{path} is an HDF5 file, but not a slurrydaq archive. Choose another file.")
    version = file.attrs["format_version"]
    if str(version) != str(layout.FORMAT_VERSION):
        raise InputError(
            f"{path} was written by a newer slurrydaq (format version {version}; this one reads "
            f"{layout.FORMAT_VERSION}). Update slurrydaq."
        )


def _require_hdf5(path: Path) -> None:
    try:
        with path.open("rb") as file:
            start = file.read(len(SIGNATURE))
    except OSError as error:
        if journal_path(path).exists():
            raise InputError(
                f"{path} is still being recorded, or its recording was interrupted. "
                f'End the test, or seal it with: slurrydaq recover "{path}"'
            ) from None
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name and folder.") from None
    if SIGNATURE.startswith(start) and start != SIGNATURE:
        raise DamagedArchiveError(path, "it is empty")
    if start != SIGNATURE:
        raise InputError(
            f"{path} is not a slurrydaq archive, or its beginning is damaged. "
            "A table or log becomes one with: slurrydaq import"
        )
