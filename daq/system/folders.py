"""Where things are kept when the user names no place. SLURRYDAQ_HOME moves all of it."""

import os
from contextlib import suppress
from pathlib import Path

from daq.system.files import reachable


def home() -> Path:
    if chosen := os.environ.get("SLURRYDAQ_HOME"):
        return reachable(Path(chosen))
    from platformdirs import user_documents_path

    return reachable(user_documents_path() / "slurrydaq")  # which follows Documents to OneDrive


def folder(name: str) -> Path:
    """A folder such as 'archives' or 'drives', made if need be."""
    path = home() / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def private(name: str) -> Path:
    """For this user on this computer alone. Documents will not do, as it is often synced."""
    from platformdirs import user_state_path

    path = (home() if os.environ.get("SLURRYDAQ_HOME") else user_state_path("slurrydaq", False)) / name
    path.mkdir(mode=0o700, parents=True, exist_ok=True)
    return path


def shared(name: str) -> Path:
    """The same for every user of this computer, which the temporary folder is not."""
    path = Path(os.environ.get("PUBLIC", "C:/Users/Public") if os.name == "nt" else "/tmp") / name
    path.mkdir(exist_ok=True)
    with suppress(OSError):
        path.chmod(0o777)
    return path
