"""An archive for charts, whose envelopes are read on another thread."""

from concurrent.futures import Future
from typing import Any

import numpy as np

from daq.archive.reading import Archive
from daq.buffers.trace import Envelope, as_envelope
from daq.errors import InputError
from daq.model.events import EventKind
from daq.model.samples import Samples
from daq.record import Record
from gui.work import in_background

View = tuple[float, float, int]
_NOTHING = as_envelope(np.empty(0), np.empty(0))


class CachedArchive(Record):
    """`envelope` answers at once with what it last had. Call `collect` often, and redraw when it says so."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.header, self.rig, self.logbook = archive.header, archive.rig, archive.logbook
        self.trouble = ""
        self._wanted: dict[str, View] = {}
        self._held: dict[str, tuple[View, Envelope]] = {}
        self._reading: Future[dict[str, tuple[View, Envelope]]] | None = None

    @property
    def up_to_date(self) -> bool:
        return self._reading is None and not self._wanted

    def now(self) -> float:
        return self.archive.now()

    def samples(self, channel: str, start: float, end: float) -> Samples:
        return self.archive.samples(channel, start, end)

    def log(self, kind: EventKind, text: str, **data: Any) -> None:
        self.archive.log(kind, text, **data)

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        view, envelope = self._held.get(channel, (None, _NOTHING))
        if view == (start, end, bins):
            self._wanted.pop(channel, None)
        else:
            self._wanted[channel] = (start, end, bins)
        return envelope

    def collect(self) -> bool:
        """Whether anything has arrived. Only the newest view is read, however fast the operator drags."""
        arrived = self._reading is not None and self._reading.done()
        if self._reading and arrived:
            self._held |= self._reading.result()
            self._reading = None
        elif self._wanted and self._reading is None:
            wanted, self._wanted = self._wanted, {}
            self._reading = in_background(
                lambda: {name: self._read(name, view) for name, view in wanted.items()}
            )
        return arrived

    def _read(self, channel: str, view: View) -> tuple[View, Envelope]:
        try:
            return view, self.archive.envelope(channel, *view)
        except (InputError, OSError) as error:
            self.trouble = str(error)
            return view, _NOTHING
