"""An archive as it reads with other calibrations."""

import numpy as np

from analysis.arrays import Floats
from calibrations.record import Calibration
from daq.archive.reading import Archive
from daq.buffers.trace import Envelope, as_envelope, into_bins
from daq.kinds.registry import derived_for, kinds_for
from daq.model import combining
from daq.model.derived import Derived
from daq.model.logbook import CalibrationSpan, Logbook
from daq.model.samples import Quality, Samples
from daq.record import Record
from daq.rig.conversion import Converter

_NEIGHBOURS = 120.0  # s: how far to look for the samples on either side of a time


class Rescaled(Record):
    """The archive as it reads with other spans. Nothing is held: each window is worked out when asked for."""

    def __init__(self, archive: Archive, spans: dict[str, list[CalibrationSpan]]) -> None:
        self.header, self.rig, self._archive, self._spans = archive.header, archive.rig, archive, spans
        self.logbook = Logbook.of(each for each in archive.logbook.entries[:] if each.kind != "calibration")
        kept = [span for span in archive.logbook.calibrations if span.channel not in spans]
        for span in (*kept, *(span for each in spans.values() for span in each)):
            self.logbook.write(span)
        self.kinds = kinds_for(self.rig)
        self._derived = {each.name: each for each in derived_for(self.rig, self.kinds)}
        self._changed = set(spans)
        for name, each in self.rig.in_working_order:
            if not each.has_scale and self._changed.intersection(each.parents):
                self._changed.add(name)
        self._changed |= {name for name, each in self._derived.items() if self._changed & set(each.channels)}
        notes = [event.data for event in archive.logbook.events]
        # Left blank for want of a readable calibration, and not also because the range was wrong.
        self._unscaled = {each.get("unscaled") for each in notes} - {
            str(each.get("key")).removeprefix("range:") for each in notes
        }

    def now(self) -> float:
        return self._archive.now()

    def samples(self, channel: str, start: float, end: float) -> Samples:
        return self.again(channel, self._archive.samples(channel, start, end))

    def envelope(self, channel: str, start: float, end: float, bins: int) -> Envelope:
        return into_bins(as_envelope(*self.samples(channel, start, end)[:2]), start, end, bins)

    def again(self, name: str, old: Samples) -> Samples:
        if name not in self._changed or not len(old.time):
            return old
        if name in self._spans:
            return self._scaled(name, old)
        if name in self._derived:
            value, quality = self._worked_out(self._derived[name], old.time)
        elif formula := self.rig.channels[name].expression:
            inputs = [self._at(each, old.time) for each in formula.channels]
            _, value, _, quality = combining.work_out(formula, old.time, inputs)
        else:  # a pair keeps its choice of transducer, which is its raw reading
            low, high = (self._at(each, old.time) for each in self.rig.channels[name].parents)
            value, quality = np.where(old.raw == 1, high[0], low[0]), np.where(old.raw == 1, high[1], low[1])
        open_to_change = np.isin(old.quality, (Quality.GOOD, Quality.UNDEFINED, Quality.WRONG_SCALE))
        quality = np.where(open_to_change, quality, old.quality).astype(np.uint8)
        return Samples(old.time, np.where(quality == 0, value, np.nan), old.raw, quality)

    def _scaled(self, name: str, old: Samples) -> Samples:
        converter = Converter(self.rig.channels[name], self.channels[name].raw_unit)
        spans, value, quality = self._spans[name], old.value.copy(), old.quality.copy()
        owners = np.searchsorted([span.since for span in spans], old.time) - 1
        for index in np.unique(owners[owners >= 0]):
            if stored := spans[index].calibration:
                own = owners == index
                if name in self._unscaled:
                    quality[own & (quality == Quality.WRONG_SCALE)] = Quality.GOOD
                converter.use(Calibration.from_dict(stored))
                value[own] = converter.line(old.raw[own])
        return Samples(old.time, np.where(quality == 0, value, np.nan), old.raw, quality)

    def _at(self, name: str, times: Floats) -> combining.Aligned:
        reach = 0.2 if self.channels[name].stream_rate else _NEIGHBOURS
        return combining.at_times(self.samples(name, times[0] - reach, times[-1] + reach), times)

    def _worked_out(self, quantity: Derived, times: Floats) -> combining.Aligned:
        """Each part with the fluid and set-up of its own time."""
        inputs = [self._at(name, times) for name in quantity.channels]
        history = self.logbook.details_since
        owners = np.maximum(np.searchsorted([since for since, _ in history], times, "right") - 1, 0)
        value, quality = np.empty(len(times)), np.empty(len(times), np.uint8)
        for index in np.unique(owners):
            own, details = owners == index, history[index][1]
            kinds = (*self.kinds.values(), self.kinds[details.test])
            constants = {name: each for kind in kinds for name, each in kind.constants(details.tags).items()}
            made = combining.derive(quantity, times[own], [(v[own], q[own]) for v, q in inputs], constants)
            value[own], quality[own] = made.value, made.quality
        return value, quality
