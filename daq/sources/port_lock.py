"""One program at a time on a rig's ports. The locks are the system's, so none outlives its process."""

import hashlib
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from pathlib import Path

from filelock import FileLock, Timeout

from daq.errors import InputError
from daq.rig.model import Rig
from daq.sources.ports import port_identity
from daq.sources.wiring import Wiring


def _folder() -> Path:
    """Not under the user's home, since another user's program would take the same ports."""
    folder = Path(tempfile.gettempdir()) / "slurrydaq-ports"
    folder.mkdir(exist_ok=True)
    with suppress(OSError):
        folder.chmod(0o777)
    return folder


@contextmanager
def _claim_port(port: str, rig: Rig, purpose: str) -> Iterator[None]:
    name = _folder() / hashlib.sha256(port.encode()).hexdigest()[:24]
    lock, card = FileLock(name.with_suffix(".lock"), thread_local=False), name.with_suffix(".holder")
    try:
        lock.acquire(timeout=0)
    except (Timeout, PermissionError):
        holder = "another slurrydaq"
        with suppress(OSError):
            holder = card.read_text(encoding="utf-8", errors="replace") or holder
        raise InputError(f"{port} is in use by {holder}. End that one first.") from None
    try:
        with suppress(OSError):  # a full disk costs only the holder's name
            name.with_suffix(".lock").chmod(0o666)
            card.unlink(missing_ok=True)
            card.write_text(
                f"another slurrydaq (process {os.getpid()}), which has been {purpose} {rig.path} "
                f"since {datetime.now():%Y-%m-%d %H:%M}",
                encoding="utf-8",
                errors="replace",
            )
        yield
    finally:
        with suppress(OSError):
            card.unlink()
        lock.release()


@contextmanager
def claim(rig: Rig, purpose: str = "using") -> Iterator[None]:
    """Holds all the rig's ports, or raises InputError naming the holder. Any thread may end the claim."""
    lines = [each.line for each in Wiring(rig).instruments.values() if each.type != "log"]
    with ExitStack() as held:
        for port in sorted(set(map(port_identity, lines))):
            held.enter_context(_claim_port(port, rig, purpose))
        yield
