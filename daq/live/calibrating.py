from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq.live.session import Session


class Calibrating:
    def __init__(self, session: "Session") -> None:
        """Made before the journal is, and before any reading arrives."""

    def withholds(self, channel: str) -> bool:
        """Its readings are not the process's just now."""
        return False

    def before_conversion(self) -> None:
        """On the engine thread, between blocks. No I/O."""

    def step(self) -> None:
        """On the notices thread, about once a second."""
