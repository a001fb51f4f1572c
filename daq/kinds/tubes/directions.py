"""Which way a run went, as points and outputs word it."""

from daq.model.points import Point

DIRECTIONS = {1: "left-to-right", -1: "right-to-left", 0: None}


def direction_of(point: Point) -> int:
    return next((sign for sign, words in DIRECTIONS.items() if words == point.tags.get("direction")), 0)
