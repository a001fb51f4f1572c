"""Where a session is being saved: its journal and lock, a move to another disk, and the sealing."""

import shutil
import threading
import time
from contextlib import ExitStack, suppress
from itertools import islice
from pathlib import Path

from daq.archive import copies, naming, register
from daq.archive.journal import JournalWriter, journal_path
from daq.archive.lock import holding, lock_path
from daq.engine.acquisition import Acquisition
from daq.engine.recorder import Recorder
from daq.engine.resume import Earlier
from daq.errors import InputError, NotSavedError
from daq.model.samples import Samples
from daq.record import Record
from daq.system.files import cause

UNATTENDED_PATIENCE = 2.0  # real seconds of a bad disk before the recording moves by itself
RETRY_REFUGES = 15.0  # real seconds
LOOK_EVERY = 2.0  # real seconds between looks at the free space
NAMES_TRIED = 8
OPERATOR_PATIENCE = 60.0  # the same while a window is open, for someone to choose a folder
LOW_SPACE = 200_000_000  # bytes, beyond what sealing will need


class Storage:
    def __init__(
        self, archive: Path | None, record: Record, acquisition: Acquisition, earlier: Earlier | None = None
    ) -> None:
        """With no `archive`, it finds a name itself."""
        self.patience = UNATTENDED_PATIENCE
        self.moved = ""  # in words, once the recording has left its first folder by itself
        self.low_space = ""
        self.sealing: float | None = None  # how far it has got, from 0 to 1
        self.sealed = False
        self.given_up = False  # nothing more is to be saved
        self.losses: tuple[str, ...] = ()  # if the disk did not give back what it had taken
        self._record = record
        self._busy = threading.RLock()
        self._bad_since: float | None = None
        self._next_refuge = self._looked = 0.0
        if archive:
            self.archive, journal, self._lock = self._open(archive)
        else:
            wanted = naming.continued(earlier.path) if earlier else naming.new_archive(record.rig)
            self.archive, journal, self._lock = self._open_free(wanted)
        try:
            if earlier:
                earlier.restore(journal, acquisition)
        except BaseException:
            self._abandon(self.archive, journal, self._lock)
            raise
        self.recorder = Recorder(journal, acquisition, record.logbook, record.log)

    def _open_free(self, wanted: Path) -> tuple[Path, JournalWriter, ExitStack]:
        """Another program may take a name between its being found free and its being locked."""
        names = naming.free_names(wanted)
        for archive in islice(names, NAMES_TRIED):
            with suppress(InputError):
                return self._open(archive)
        return self._open(next(names))

    def _open(self, archive: Path) -> tuple[Path, JournalWriter, ExitStack]:
        archive.parent.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            stack.enter_context(holding(archive))
            naming.require_unused(archive)
            register.enter(archive)
            try:
                return archive, JournalWriter(journal_path(archive), self._record.header), stack.pop_all()
            except OSError as error:
                register.strike_off(archive)
                raise OSError(error.errno, cause(error), str(archive)) from None

    @staticmethod
    def _abandon(archive: Path, journal: JournalWriter, lock: ExitStack) -> None:
        journal.discard()
        register.strike_off(archive)
        lock.close()

    def discard(self) -> None:
        """For a session that never began."""
        self.given_up = True
        self._abandon(self.archive, self.recorder.journal, self._lock)

    def give_up(self) -> None:
        """Leaves the journal as it is, to be recovered."""
        with self._busy:
            self.given_up = True
            self.recorder.journal.close()
            self._lock.close()

    def samples(self, channel: str, start: float, end: float) -> Samples:
        try:
            return self._samples(channel, start, end)
        except ValueError:  # a move or the sealing has closed the journal in the middle of the read
            with self._busy:
                return self._samples(channel, start, end)

    def _samples(self, channel: str, start: float, end: float) -> Samples:
        if not self.sealed:
            return self.recorder.samples(channel, start, end)
        from daq.archive.reading import Archive

        held, whole = self.recorder.in_ring(channel, start, end)
        return held if whole else Archive(self.archive).samples(channel, start, end)

    def step(self) -> None:
        with self._busy:
            if self.given_up:
                return
            self.recorder.step()
            if not self.recorder.trouble and (self._bad_since or not lock_path(self.archive).exists()):
                self._lock_again()
            now = time.monotonic()
            self._bad_since = (self._bad_since or now) if self.recorder.trouble else None
            if self._bad_since and now - self._bad_since >= self.patience and now >= self._next_refuge:
                self._take_refuge()
                self._next_refuge = time.monotonic() + (RETRY_REFUGES if self.recorder.trouble else 0)
            if now >= self._looked + LOOK_EVERY:
                self._looked = now
                self._look_at_space()

    def _lock_again(self) -> None:
        """A lock does not outlast the unplugging of its disk, or someone's tidying."""
        self._lock.close()
        with suppress(OSError, InputError):
            self._lock.enter_context(holding(self.archive))

    def _look_at_space(self) -> None:
        with suppress(OSError):
            free = shutil.disk_usage(self.archive.parent).free
            low = free < LOW_SPACE + self.recorder.journal.size
            words = f"The disk is nearly full: {free / 1e6:.0f} MB left for {self.archive.parent}."
            self.low_space = words if low else ""

    def _take_refuge(self) -> None:
        old, why = self.archive.parent, self.recorder.trouble
        for folder in naming.refuges():
            with suppress(InputError):
                self.move_to(folder)
                self.moved = f"{old} could not be written ({why}). The test is now in {self.archive}."
                return

    def move_to(self, folder: Path) -> Path:
        """The whole test goes there, not only what follows. Slow."""
        with self._busy:
            if self.sealed:
                raise InputError(f"The test is already saved as {self.archive}.")
            old = self.recorder.journal
            try:
                archive, lock, whole = self._copy_to(folder)
            except OSError as error:
                raise InputError(f"{folder} cannot take the test: {cause(error)}. Choose another.") from None
            if whole:
                self._abandon(self.archive, old, self._lock)
            else:
                old.close()
                self._lock.close()
                self._record.log(
                    "warning",
                    f"The earliest readings are only in {old.path}. Recover it when its disk is back.",
                )
            self.archive, self._lock, self.moved, self._looked = archive, lock, "", 0.0
            self._record.log("session", f"Now saving to {archive}")
            self.recorder.step()
            return archive

    def _copy_to(self, folder: Path) -> tuple[Path, ExitStack, bool]:
        folder.mkdir(parents=True, exist_ok=True)
        if shutil.disk_usage(folder).free < 2 * self.recorder.journal.size + self.recorder.held:
            raise OSError("there is too little room")
        wanted = folder / self.archive.name
        if wanted.resolve() == self.archive.resolve():  # its lock may still be held
            wanted = wanted.with_stem(f"{wanted.stem}-2")
        archive, journal, lock = self._open_free(wanted)
        try:
            # The first new entry, which tells of the move, is saved after all that is copied.
            journal.commit(copies.mark(self.recorder.journal.path, len(self._record.logbook.entries) + 1))
            return archive, lock, self.recorder.move_to(journal)
        except BaseException:
            self._abandon(archive, journal, lock)
            raise

    def seal(self) -> None:
        """Raises NotSavedError, or SealingError if all is in the journal. Either can be tried again."""
        with self._busy:
            if self.sealed or self.given_up:
                return None
            self.recorder.step()  # first, as HDF5 takes a while to load
            from daq.archive.sealing import SealingError

            refusals = []
            for folder in (None, *naming.refuges()):
                self._save_everything()
                try:
                    return self._seal_in(folder)
                except SealingError as error:
                    refusals.append(error)
                finally:
                    self.sealing = None
            raise refusals[0]

    def _save_everything(self) -> None:
        self.recorder.step()
        if self.recorder.trouble:
            self._take_refuge()
        while not (self.recorder.all_saved or self.recorder.trouble):
            self.recorder.step()
        if self.recorder.trouble:
            raise NotSavedError(
                f"THE TEST IS NOT ALL SAVED: {self.recorder.trouble}. What came after "
                f"{self.recorder.saved_through:.1f} s is only in memory."
            )

    def _seal_in(self, folder: Path | None) -> None:
        from daq.archive.sealing import seal

        def progress(done: float) -> None:
            self.sealing = done

        first = self.archive
        sealed = seal(first, progress, folder, self.recorder.journal.close)
        self.archive, self.sealed = sealed.archive, True
        self._lock.close()
        if folder:
            self.moved = f"{first.parent} could not take the archive. The test is now in {self.archive}."
        self.losses = sealed.losses
