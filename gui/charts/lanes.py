"""The geometry of a strip chart. All traces share one plot, each scaled into a lane one unit high, which
costs far less to paint than a plot for each."""

import math
from dataclasses import dataclass

from analysis.arrays import Floats

BOTTOM = 0.1  # of a lane


@dataclass
class Lane:
    channel: str
    title: str
    unit: str
    base: int  # lanes count up from the bottom
    least_span: float = 0.0  # in the unit shown, so that noise does not fill the lane
    low: float = 0.0
    high: float = 0.0
    top: float = 0.72  # how far up the lane its trace may go; the title takes the rest

    def fit(self, low: float, high: float) -> bool:
        """Round limits around the data. They change seldom, so that the eye can follow. True if they did."""
        if not math.isfinite(high - low):
            return False
        if low < 0 < high and -low < 0.03 * high:  # noise about zero fits in the lane's margin
            low = 0.0
        span = max(high - low, self.least_span, 0.02 * max(abs(low), abs(high))) or 1.0
        if self.low <= low and high <= self.high and 0 < self.high - self.low < 2.2 * span:
            return False
        decade = 10 ** math.floor(math.log10(span / 6))
        step = next(each * decade for each in (1, 2, 5, 10) if each * decade >= span / 6)
        spare = (span - (high - low)) / 2
        self.low, self.high = math.floor((low - spare) / step) * step, math.ceil((high + spare) / step) * step
        return True

    def place(self, values: Floats) -> Floats:
        return (
            self.base + BOTTOM + (values - self.low) * ((self.top - BOTTOM) / (self.high - self.low or 1.0))
        )

    def ticks(self) -> list[tuple[float, str]]:
        if self.high == self.low:
            return []
        return [(self.base + BOTTOM, f"{self.low:.6g}"), (self.base + self.top, f"{self.high:.6g}")]
