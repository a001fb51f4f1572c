"""What the live window is given."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from daq.link.live import LiveTest


class Bench(Protocol):
    """The operator's hands on a simulated rig. Each call waits for an answer."""

    def controls(self) -> list[dict[str, Any]]: ...

    def set(self, name: str, value: float | str) -> None: ...

    def truth(self) -> dict[str, Any]: ...

    def faults(self) -> list[dict[str, Any]]: ...

    def set_fault(self, name: str, on: bool = True) -> None: ...


@dataclass(frozen=True)
class Live:
    test: "LiveTest"
    bench: Bench | None = None
    tidy: Callable[[], Any] = lambda: None  # ends whatever else was started for the test; slow
