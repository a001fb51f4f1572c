"""A sealed archive, opened for reading."""

import bisect
import json
from pathlib import Path
from typing import Self

import h5py
import numpy as np

from daq.archive import layout
from daq.buffers.trace import Envelope, as_envelope, into_bins
from daq.errors import InputError
from daq.logbook import Entry, Logbook
from daq.record import Header, Record
from daq.rig.model import parse_rig
from daq.samples import Samples


class Archive(Record):
    def __init__(self, path: Path | str) -> None:
        self.path = Path(path)
        try:
            self._file = h5py.File(self.path, "r")
        except OSError:
            raise InputError(f"{path} cannot be opened as an archive.") from None
        self.header = Header.from_dict(json.loads(self._file["header"][()]))
        self.rig = parse_rig(self.header.rig_text, Path(self.header.rig_path))
        self.logbook = Logbook()
        for entry in zip(
            *(self._file["logbook"][column].asstr()[:] for column in Entry._fields), strict=True
        ):
            self.logbook.apply(Entry(*entry))
        times = [self._file[f"channels/{name}/time"] for name in self.channels]
        self.duration = max((float(each[-1]) for each in times if len(each)), default=0.0)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._file.close()

    def now(self) -> float:
        return self.duration

    def _span(self, channel: str, start: float, end: float) -> tuple[int, int]:
        times = self._file[f"channels/{channel}/time"]
        return bisect.bisect_left(times, start), bisect.bisect_right(times, end)

    def samples(self, channel: str, start: float = -np.inf, end: float = np.inf) -> Samples:
        first, stop = self._span(channel, start, end)
        return Samples(
            *(self._file[f"channels/{channel}/{column}"][first:stop] for column in Samples._fields)
        )

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        first, stop = self._span(channel, start, end)
        group, step = self._file[f"channels/{channel}"], 8 * layout.CHUNK
        parts = (slice(at, min(at + step, stop + 1)) for at in range(max(first - 1, 0), stop + 1, step))
        pieces = [
            into_bins(as_envelope(group["time"][part], group["value"][part]), start, end, bins)
            for part in parts
        ]
        return Envelope(*(np.concatenate(column) for column in zip(*pieces, strict=True)))
