"""Makes an archive of a log that something else recorded."""

from collections.abc import Callable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

import numpy as np

from daq.archive.naming import require_unused
from daq.archive.writing import write_archive
from daq.buffers.trace import Envelope, as_envelope, into_bins
from daq.errors import InputError
from daq.kinds.registry import kinds_for
from daq.model import units
from daq.model.logbook import Details, Logbook
from daq.model.samples import Samples
from daq.record import ChannelInfo, Header, Record
from daq.rig.model import Rig
from daq.sources.log.rig import readings_of
from daq.tables import Table
from desk.review.resegmenting import adopt, find_runs
from desk.review.reviewer import Reviewer

_AT_ONCE = 2**20  # samples written


class _Log(Record):
    def __init__(self, rig: Rig, table: Table, started: datetime) -> None:
        self.rig, self.logbook = rig, Logbook()
        channels = {
            name: ChannelInfo(each.label, each.unit, units.si_unit(each.unit))
            for name, each in rig.channels.items()
        }
        self.header = Header(started, str(rig.path), rig.text, channels, version("slurrydaq"))
        self.held, time = {}, table.times()  # shared, as a large log has room for only one copy
        for name, channel in rig.channels.items():
            _, raw, quality = readings_of(table, channel.input, channel.unit)
            self.held[name] = Samples(time, raw, raw, quality)
        self.reached = 0.0

    def now(self) -> float:
        return self.reached

    def samples(self, channel: str, start: float, end: float) -> Samples:
        held = self.held[channel]
        rows = slice(held.time.searchsorted(start), held.time.searchsorted(end, "right"))
        return held.part(rows)

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        return into_bins(as_envelope(*self.samples(channel, start, end)[:2]), start, end, bins)


def import_log(
    rig: Rig,
    table: Table,
    out: Path,
    operator: str = "",
    fluid: str = "",
    progress: Callable[[float], object] = lambda share: None,
) -> None:
    """`rig` is from `rig_for_log`. What was assumed goes in `table.notes`, and in the archive's events."""
    require_unused(out)
    if table.from_archive:
        raise InputError(f"{rig.path} is an archive already. Open it with: slurrydaq view")
    if not np.any(table.times() > 0):
        raise InputError(f"{rig.path} covers no time. A log needs rows at two times at least.")
    if not table.started:
        table.notes.append("The log has no dates, so the date of its file stands for the start.")
    started = table.started or datetime.fromtimestamp(rig.path.stat().st_mtime)
    log = _Log(rig, table, started.astimezone(UTC) if started.year > 1970 else started.replace(tzinfo=UTC))
    if plain := [each.input for each in rig.channels.values() if each.unit == "1" != table.unit(each.input)]:
        table.notes.append(f"Kept as plain numbers, having no known unit: {', '.join(plain)}.")
    kinds = kinds_for(rig)
    kind = kinds["log"]
    log.logbook.write(Details(operator, fluid, test=kind.name))
    log.log("session", f"Imported from {rig.path}")
    for note in table.notes:
        log.log("warning", note)
    log.reached = float(table.times()[-1])
    adopt(Reviewer(log, kinds), kind, find_runs(log, kind, progress))
    progress(1.0)
    steps = [slice(at, at + _AT_ONCE) for at in range(0, len(table), _AT_ONCE)]
    pieces = ((name, samples.part(step)) for name, samples in log.held.items() for step in steps)
    write_archive(out, log.header, log.logbook, pieces)
