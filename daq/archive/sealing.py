"""From journal to HDF5: write, verify, rename, and only then remove the journal.

Killed at any moment, it leaves a whole journal, and can simply be run again.
"""

import re
import shutil
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from daq.archive import copies, register
from daq.archive.gaps import Salvage
from daq.archive.journal import Damage, JournalReader, journal_path, open_journal
from daq.archive.naming import for_damaged, refuges, unused
from daq.archive.reading import Archive
from daq.archive.writing import Pieces, Progress, write_verified
from daq.errors import InputError
from daq.model.events import Event
from daq.model.logbook import Attachment, Entry
from daq.system.files import cause, patiently, reachable, sync_folder

_ORIGIN = "sealed_from"  # an attachment
_WRITING = 0.9  # of the work; the rest is reading back
_SPARE_BYTES = 2_000_000


class SealingError(InputError):
    """The archive could not be written there. The journal is untouched."""


@dataclass(frozen=True)
class Sealed:
    archive: Path
    losses: tuple[str, ...] = ()  # what damage to the journal has cost
    kept_journal: Path | None = None


def seal(
    archive: Path,
    progress: Progress = lambda _: None,
    folder: Path | None = None,
    let_go: Callable[[], None] = lambda: None,
) -> Sealed:
    """The caller holds the archive's lock. It goes in `folder` if one is given, and takes the next free
    name if a file has taken its own. `let_go` closes the caller's journal: Windows removes no open file."""
    path = journal_path(archive)
    target = archive if folder is None else reachable(folder / archive.name)
    with open_journal(path) as journal:
        sealed = _already_sealed(journal, target) or _seal_as(journal, target, target == archive, progress)
    let_go()
    if sealed.losses:
        sealed = replace(sealed, kept_journal=for_damaged(path))
    with suppress(OSError):  # on a read-only disk it stays, and is known next time to be sealed
        if kept := sealed.kept_journal:
            patiently(lambda: path.rename(kept))
        else:
            patiently(path.unlink)
        sync_folder(path.parent)
    register.strike_off(archive)
    return replace(sealed, kept_journal=path) if path.exists() else sealed


def _already_sealed(journal: JournalReader, target: Path) -> Sealed | None:
    """An earlier try may have been killed between the rename and the journal's removal."""
    name = re.compile(rf"{re.escape(target.stem)}(-\d+)?{re.escape(target.suffix)}")
    for folder in (target.parent, *refuges()):
        for path in filter(lambda each: name.fullmatch(each.name), folder.glob("*")):
            with suppress(InputError), Archive(path) as archive:
                origin = archive.logbook.attachments.get(_ORIGIN, {})
                if origin.get("journal") == journal.identity:
                    return Sealed(path, tuple(origin["losses"]))
    return None


def _seal_as(journal: JournalReader, target: Path, own_name: bool, progress: Progress) -> Sealed:
    partial = target.with_name(target.name + ".partial")
    salvage = Salvage(len(journal.header.channels))
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.unlink(missing_ok=True)
        _require_room(target.parent, journal.size)
        write_verified(
            partial,
            journal.header,
            salvage.logbook,
            _pieces(journal, salvage, target.parent, progress),
            lambda share: progress(_WRITING + (1 - _WRITING) * share),
        )
        final = target if own_name and not target.exists() else unused(target)
        patiently(lambda: partial.rename(final))
    except (OSError, RuntimeError, InputError) as error:  # h5py raises either of the first two
        words = cause(error) if isinstance(error, OSError) else str(error).rstrip(".")
        raise SealingError(
            f"The archive could not be written in {target.parent}: {words}. The journal is kept. "
            "Make room, or choose another folder."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink(missing_ok=True)
    sync_folder(final.parent)
    return Sealed(final, tuple(salvage.losses))


def _require_room(folder: Path, size: int) -> None:
    """HDF5 copes badly with a disk that fills, so it is not used on one that may."""
    if shutil.disk_usage(folder).free < size + _SPARE_BYTES:
        raise OSError(f"it needs {(size + _SPARE_BYTES) / 1e6:.0f} MB free")


def _pieces(journal: JournalReader, salvage: Salvage, folder: Path, progress: Progress) -> Pieces:
    """Fills the salvage's logbook as it goes."""
    progress(0.0)
    original = copies.cut_short(journal)
    for item in journal:
        if isinstance(item, Entry):
            if item.kind != copies.MARK:
                salvage.entry(item)
        elif isinstance(item, Damage):
            salvage.damage(item)
        else:
            # Samples that the journal packed in columns can take more room here than they did there.
            _require_room(folder, sum(column.nbytes for samples in item for column in samples))
            yield from zip(journal.header.channels, salvage.samples(item), strict=True)
            progress(_WRITING * journal.reached / journal.size)
    salvage.finish()
    if original:
        salvage.lost(f"This is only part of the test: copying it from {original} was interrupted. Use that.")
    logbook = salvage.logbook
    if [each.data["recording"] for each in logbook.events if "recording" in each.data][-1:] != ["ended"]:
        words = "The recording was interrupted here, and recovered from its journal"
        logbook.write(Event(salvage.reached, "session", words, {"recording": "interrupted"}))
    logbook.write(Attachment(_ORIGIN, {"journal": journal.identity, "losses": salvage.losses}))
