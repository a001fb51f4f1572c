"""Stores a longer logbook: copy, write, verify, rename. The archive is whole at every moment."""

import contextlib
import glob
import os
import shutil
import stat
import time
from collections.abc import Iterator
from pathlib import Path

import h5py

from daq.archive import layout
from daq.archive.naming import require_unused
from daq.archive.opening import IN_USE, opened, read_only
from daq.archive.writing import holds
from daq.errors import InputError
from daq.model.logbook import Logbook
from daq.record import Header
from daq.system.files import cause, flush, patiently, reachable, sync_folder

_ABANDONED_AFTER = 3600.0  # s


def why_read_only(path: Path) -> str:
    """Empty if changes can be saved."""
    path = path.resolve()
    if not (path.stat().st_mode & stat.S_IWUSR and os.access(path, os.W_OK)):
        return "the file is read-only"
    return "" if os.access(path.parent, os.W_OK) else "its folder is read-only"


def save_in_place(path: Path, header: Header, logbook: Logbook) -> None:
    path = path.resolve()
    if why := why_read_only(path):
        raise InputError(f"{path} cannot be changed: {why}. Save a copy elsewhere.")
    before = identity(path)
    with opened(path, "its logbook") as file:
        theirs = layout.stored(file, "logbook")
    changed = InputError(
        f"{path} has been changed elsewhere since it was opened here, and those changes were kept. "
        "Save a copy, or open it again."
    )
    if theirs != [list(entry) for entry in logbook.entries[: len(theirs)]]:
        raise changed

    def replace(copy: Path) -> None:
        with IN_USE:
            if identity(path) != before:
                raise changed
            copy.replace(path)

    with _verified_copy(path, path, header, logbook) as copy:
        with contextlib.suppress(OSError):  # not every drive has permissions
            shutil.copymode(path, copy)
        try:
            patiently(lambda: replace(copy))
        except PermissionError:
            raise InputError(f"{path} is held open by other software. Close it there.") from None


def save_copy(path: Path, target: Path, header: Header, logbook: Logbook) -> None:
    require_unused(target := reachable(target))
    with _verified_copy(path, target, header, logbook) as copy:
        require_unused(target)
        patiently(lambda: copy.rename(target))


def identity(path: Path) -> tuple[int, ...]:
    found = path.stat()
    return found.st_ino, found.st_size, found.st_mtime_ns


@contextlib.contextmanager
def _verified_copy(path: Path, target: Path, header: Header, logbook: Logbook) -> Iterator[Path]:
    copy = target.with_name(f"{target.name}.{os.getpid()}.saving")
    try:
        for left in target.parent.glob(f"{glob.escape(target.name)}.*.saving"):
            if time.time() - left.stat().st_mtime > _ABANDONED_AFTER:
                left.unlink()
        with read_only(path) as old:
            # A new file, since HDF5 does not give back the room of what is deleted from one.
            with layout.create(copy) as new:
                _copy(old, new)
                layout.write_logbook(new, logbook, header)
            flush(copy)
            with h5py.File(copy, "r") as new:
                keys = [
                    f"channels/{name}/{each}" for name in old["channels"] for each in old["channels"][name]
                ]
                if not (holds(new, logbook) and all(_same_chunks(old[key], new[key]) for key in keys)):
                    raise OSError("the copy did not read back as it was written")
        yield copy
        sync_folder(target.parent)
    except (OSError, RuntimeError, KeyError) as error:
        why = cause(error) if isinstance(error, OSError) else error
        raise InputError(
            f"{target} was not saved: {why}. Check the disk, or save a copy elsewhere."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            copy.unlink(missing_ok=True)


def _copy(old: h5py.Group, new: h5py.Group) -> None:
    """A dataset at a time, so that other threads get their turn. Chunks are not unpacked."""
    new.attrs.update(old.attrs)
    for name, member in old.items():
        if member.name[1:] in layout.FROM_LOGBOOK:
            continue
        if isinstance(member, h5py.Group):
            _copy(member, new.create_group(name, track_order=True))
        else:
            old.copy(name, new)


def _same_chunks(old: h5py.Dataset, new: h5py.Dataset) -> bool:
    return old.shape == new.shape and all(
        old.id.read_direct_chunk((at,)) == new.id.read_direct_chunk((at,))
        for at in range(0, len(old), old.chunks[0])
    )
