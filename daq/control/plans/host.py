"""What a running plan needs from the session."""

from typing import Any, Protocol

from daq.model.samples import Reading, Samples


class PlanHost(Protocol):
    def steady_since(self) -> float | None: ...

    def why_not_steady(self) -> str: ...

    def restart_steadiness(self) -> None:
        """A setpoint has changed."""

    def take_point(self, start: float, end: float, tags: dict[str, Any], rejected: str = "") -> int:
        """Gives the point's id."""

    def reject_point(self, point_id: int, reason: str, /) -> None: ...

    def read(self, channel: str) -> Reading: ...

    def window(self, channel: str, start: float, end: float) -> Samples: ...
