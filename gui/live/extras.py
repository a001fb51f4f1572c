"""What a kind of test adds to the test page, beyond what its `Kind` describes."""

from collections.abc import Callable
from typing import Any

from gui.live.connection import Live

# Each is called with the page, puts its own widgets on it, and has a `refresh` method.
EXTRAS: dict[str, tuple[Callable[[Live, Any], Any], ...]] = {}
