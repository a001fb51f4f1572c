"""Runs from a whole log, or from readings as they arrive."""

import math
from dataclasses import replace

from analysis.bbtv.judge import CONTEXT, judge_transfer
from analysis.bbtv.readings import Readings
from analysis.bbtv.runs import Run, RunSetup, Transfer
from analysis.bbtv.transfers import MASS_SMOOTHING, find_transfers

LOOK_EVERY = 1.0  # s
LONGEST_TRANSFER = 1800.0  # s; a longer one is cut into runs of this length


def find_runs(readings: Readings, setup: RunSetup) -> list[Run]:
    return [judge_transfer(readings, each.transfer, setup) for each in find_transfers(readings)]


class RunFinder:
    """`find_runs` for live readings. It holds those since the last run, and never much over half an hour's.

    A run is handed over once the rest after it has been seen, about 8 s after the valve shuts.
    `setup` may be replaced between runs; call `finish` first, so that the last run keeps its own tube.
    """

    def __init__(self, setup: RunSetup) -> None:
        self.setup = setup
        self.readings = Readings.of([], [], [], [])
        self.under_way: Transfer | None = None  # as far as it has gone
        self.awaiting_rest = False  # a transfer has ended, and is not yet judged
        self._looked = self._judged_until = -math.inf

    def feed(self, block: Readings) -> list[Run]:
        """Takes the next readings of either signal or both, and gives the runs that they complete."""
        self.readings = self.readings.followed_by(block)
        now = self.readings.latest()
        return self._look(now, final=False) if now > self._looked + LOOK_EVERY else []

    def finish(self) -> list[Run]:
        """Judges whatever is left, finished or not."""
        return self._look(self.readings.latest(), final=True)

    def _look(self, now: float, *, final: bool) -> list[Run]:
        self._looked, self.under_way, self.awaiting_rest, runs = now, None, False, []
        for sighting in find_transfers(self.readings):
            transfer = sighting.transfer
            if transfer.start < self._judged_until:
                if transfer.end < self._judged_until + CONTEXT:
                    continue
                transfer = replace(transfer, start=self._judged_until)
            quiet = now - transfer.end
            if final or quiet > max(CONTEXT, sighting.patience) or now - transfer.start > LONGEST_TRANSFER:
                runs.append(judge_transfer(self.readings, transfer, self.setup))
                self._judged_until = transfer.end
            elif quiet <= max(MASS_SMOOTHING / 2, sighting.patience):
                self.under_way = transfer
            else:
                self.awaiting_rest = True
        oldest = max(self._judged_until, now - LONGEST_TRANSFER) - 2 * CONTEXT
        self.readings = self.readings.between(oldest, math.inf)
        return runs
