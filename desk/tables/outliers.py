"""Saying which rows a table's fit goes without."""

import numpy as np

from analysis.arrays import Flags
from daq.tables import Table

OUTLIER = "far from the other points"


def name_outliers(table: Table, outliers: Flags, what: str) -> None:
    if len(numbers := np.flatnonzero(outliers) + 1):
        listed = f"point{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers[:20]))}"
        table.notes.append(f"Fitted without {listed}, whose {what} is {OUTLIER}. Look for a typing mistake.")
