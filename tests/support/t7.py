"""Auditing what was recorded of a simulated T7 that watermarks its samples."""

import numpy as np

from simulators.t7 import CALIBRATION, watermark


def misplaced(volts, first_scan, position):
    """How many of these readings on the 10 V range are not the ones that follow on from `first_scan`."""
    rising, falling, centre, _ = CALIBRATION
    counts = np.nan_to_num(centre + volts / np.where(volts >= 0, rising, -falling)).round().astype(np.int64)
    return int(np.count_nonzero(counts % 16 != watermark(first_scan + np.arange(len(volts)), position)))
