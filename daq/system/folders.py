"""Where things are kept when the user names no place. SLURRYDAQ_HOME moves all of it."""

import os
from pathlib import Path


def home() -> Path:
    if chosen := os.environ.get("SLURRYDAQ_HOME"):
        return Path(chosen)
    from platformdirs import user_documents_path

    return user_documents_path() / "slurrydaq"


def folder(name: str) -> Path:
    """A folder such as 'archives' or 'drives', made if need be."""
    path = home() / name
    path.mkdir(parents=True, exist_ok=True)
    return path
