"""A commented rig file for each kind of rig."""

from pathlib import Path

from daq.errors import InputError
from daq.model.settings import suggestion

_FILES = {
    "pump": "pump",
    "pipe": "pump",
    "bbtv": "bbtv",
    "hose": "hose",
    "cavity": "cavity",
    "general": "general",
}


def template(rig: str) -> str:
    if rig not in _FILES:
        raise InputError(f"There is no rig '{rig}'. {suggestion(rig, list(_FILES))}")
    text = Path(__file__).with_name(f"{_FILES[rig]}.toml").read_text(encoding="utf-8")
    return text.replace(f'kind = "{_FILES[rig]}"', f'kind = "{rig}"', 1)
