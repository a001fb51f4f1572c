"""What a launcher tells the engine that it starts, on its standard input."""

from pathlib import Path
from typing import Any, NamedTuple


class Order(NamedTuple):
    rig_path: Path
    rig_text: str
    out: Path | None
    details: dict[str, Any]
    earlier: Path | None
    launcher: int  # its process
    records_on: bool  # if that is lost
