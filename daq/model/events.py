"""Things that happened, as the archive keeps them and the charts mark them."""

from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

EventKind = Literal["session", "instrument", "command", "alarm", "warning", "note", "calibration", "point"]


@dataclass(frozen=True)
class Event:
    time: float
    kind: EventKind
    text: str
    data: dict[str, Any] = field(default_factory=dict)  # plain JSON values, in SI


class Log(Protocol):
    """Records an event at the present time. Any thread may call it, and it never blocks."""

    def __call__(self, kind: EventKind, text: str, **data: Any) -> None: ...
