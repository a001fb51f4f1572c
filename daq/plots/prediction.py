from collections.abc import Mapping
from typing import Any

from daq.kinds.base import Results
from daq.points import Point


def with_prediction(results: Results, points: list[Point], context: Mapping[str, Any]) -> Results:
    """`results.figures` begins with head, shaft power and efficiency."""
    return results
