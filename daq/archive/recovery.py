"""Finding recordings that were interrupted, and sealing them."""

import os
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from daq.archive import copies, naming, register
from daq.archive.elsewhere import require_finished
from daq.archive.journal import SUFFIX, EmptyJournalError, journal_path, open_journal
from daq.archive.lock import InUseError, holding
from daq.errors import InputError
from daq.rig.model import Rig, load_rig
from daq.system.files import patiently, reachable

if TYPE_CHECKING:
    from daq.archive.sealing import Sealed
    from daq.archive.writing import Progress


@dataclass(frozen=True)
class Recovered:
    archive: Path | None  # None if the program ended before it had recorded anything
    words: str
    saved_through: float = 0.0
    points: int = 0
    losses: tuple[str, ...] = ()
    kept_journal: Path | None = None
    can_go_on: bool = False


def interrupted(rig: Rig | None = None) -> list[Path]:
    """The archives whose journal nobody is writing: all of them, or those of one rig file."""
    found = set()
    for archive in register.entered():
        with suppress(OSError):
            if journal_path(archive).is_file():
                found.add(archive)
            elif archive.exists():  # otherwise its disk may only be unplugged
                register.strike_off(archive)
    for folder in (*naming.refuges(), *([naming.folder_of(rig)] if rig else [])):
        with suppress(OSError):
            found |= {archive_of(path).resolve() for path in folder.glob(f"*.h5{SUFFIX}")}
    return sorted(each for each in found if (rig is None or _is_of(each, rig)) and not _in_use(each))


def _in_use(archive: Path) -> bool:
    try:
        with holding(archive, patience=0):
            require_finished(archive)
            return not journal_path(archive).exists()
    except InUseError:
        return True
    except OSError:  # a disk that cannot be written has no recording in progress
        return False


def _is_of(archive: Path, rig: Rig) -> bool:
    try:
        with open_journal(journal_path(archive)) as journal:
            return os.path.realpath(journal.header.rig_path) == os.path.realpath(rig.path)
    except EmptyJournalError:
        return True
    except (InputError, OSError):
        return False


def archive_of(path: Path) -> Path:
    """From the archive's own name, or its journal's."""
    return reachable(path.with_suffix("") if path.suffix == SUFFIX else path)


def recover(path: Path, progress: "Progress" = lambda _: None, folder: Path | None = None) -> Recovered:
    """Seals an interrupted recording, in `folder` if given. Asking twice does no harm."""
    archive = archive_of(path)
    journal = journal_path(archive)
    if not journal.is_file():
        return _without_journal(archive)
    with ExitStack() as stack:
        with suppress(OSError):  # a disk that cannot be written has no recording in progress
            stack.enter_context(holding(archive))
        if not journal.is_file():  # another program has just sealed it
            return _without_journal(archive)
        require_finished(archive)
        try:
            if original := _original_of(journal):
                with suppress(OSError):  # on a read-only disk it stays
                    patiently(journal.unlink)
                register.strike_off(archive)
                return original
            sealed = _sealed_in_safety(archive, progress, folder)
        except EmptyJournalError:
            patiently(journal.unlink)
            register.strike_off(archive)
            return Recovered(None, f"{archive.name} was interrupted before anything had been recorded.")
    return _described(sealed.archive, "has been recovered", sealed.losses, sealed.kept_journal)


def _sealed_in_safety(archive: Path, progress: "Progress", folder: Path | None) -> "Sealed":
    """The system empties the temporary folder, so a test that was rescued to it is brought home."""
    from daq.archive.sealing import SealingError, seal

    home, temporary = naming.refuges()
    if folder is None and archive.parent.resolve() == temporary.resolve():
        with suppress(SealingError):
            return seal(archive, progress, home)
    return seal(archive, progress, folder)


def _original_of(path: Path) -> Recovered | None:
    """The archive that a test was to go on from, if the journal holds no more than part of a copy of it."""
    with open_journal(path) as journal:
        original = copies.cut_short(journal)
    try:
        state = "was being taken up again, and still holds the whole test"
        return _described(original, state) if original else None
    except InputError:  # then the part is worth having
        return None


def set_aside(path: Path) -> None:
    """Keeps a journal that cannot be read, under a name that is not looked for."""
    journal = journal_path(archive_of(path))
    with holding(archive_of(path)):
        patiently(lambda: journal.rename(naming.for_damaged(journal)))
    register.strike_off(archive_of(path))


def _without_journal(archive: Path) -> Recovered:
    if archive.suffix == ".damaged":
        raise InputError(
            f"{archive} is a damaged journal that has been set aside. "
            f"To read it again, rename it so that it ends in .h5{SUFFIX}."
        )
    if not archive.is_file():
        raise InputError(
            f"There is no {journal_path(archive)} to recover. Check the name, and that its disk is "
            "plugged in. With no name, slurrydaq recover finds every interrupted recording."
        )
    return _described(archive, "is already sealed")


def _described(
    archive: Path, state: str, losses: tuple[str, ...] = (), kept: Path | None = None
) -> Recovered:
    from daq.archive.reading import Archive

    with Archive(archive) as record:
        reached, points = record.now(), len(record.logbook.points)
        can_go_on = record.rig.rig.kind != "log" and record.rig.path.is_file()
    length = (
        f"{reached:.1f} s" if reached < 120 else f"{reached // 3600:.0f} h {reached % 3600 // 60:.0f} min"
    )
    counted = "1 point" if points == 1 else f"{points} points"
    words = f"{archive.name} {state}: {length.removeprefix('0 h ')} of readings and {counted}."
    words = " ".join([words, *losses[:3], *(["Its events list more losses."] if losses[3:] else [])])
    if kept:
        words += f" The journal is kept as {kept.name}."
    return Recovered(archive, words, reached, points, losses, kept, can_go_on)


def rig_of(archive: Path) -> Rig:
    """The archive's rig file as it is now, since a port may have changed with the restart."""
    from daq.archive.reading import Archive

    path = Archive(archive).rig.path
    if not path.is_file():
        raise InputError(
            f"The test in {archive.name} cannot go on without its rig file, {path}. "
            "Put that back, or begin a new test."
        )
    return load_rig(path)
