from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from daq.live.session import Session


class FastMode:
    def __init__(self, session: "Session") -> None: ...

    def step(self) -> None:
        """On the engine thread, before the interlocks. No I/O."""
