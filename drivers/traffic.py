"""How a driver shows the bytes on its wire to whoever is watching."""

from collections.abc import Callable
from typing import Literal

Direction = Literal["sent", "received"]
Tap = Callable[[Direction, bytes], None]
