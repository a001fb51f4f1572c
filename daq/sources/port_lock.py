"""One program at a time on a rig's ports. The locks are the system's, so none outlives its process."""

import hashlib
import os
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime

from filelock import FileLock, Timeout

from daq.errors import InputError
from daq.rig.model import Rig
from daq.sources.ports import port_identity
from daq.sources.wiring import Wiring
from daq.system import folders


@contextmanager
def _claim_port(port: str, rig: Rig, purpose: str) -> Iterator[None]:
    name = folders.shared("slurrydaq-ports") / hashlib.sha256(port.encode()).hexdigest()[:24]
    lock, card = (
        FileLock(name.with_suffix(".lock"), mode=0o666, thread_local=False),
        name.with_suffix(".holder"),
    )
    try:
        lock.acquire(timeout=0)
    except (Timeout, PermissionError):
        holder = "another slurrydaq"
        with suppress(OSError):
            holder = card.read_text(encoding="utf-8", errors="replace") or holder
        raise InputError(f"{port} is in use by {holder}. End that one first.") from None
    try:
        with suppress(OSError):  # a full disk costs only the holder's name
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
def claim(rig: Rig, purpose: str = "using", only: Collection[str] = ()) -> Iterator[None]:
    """Holds the ports of all the instruments, or of `only` some, or raises InputError naming the holder.
    Any thread may end the claim."""
    instruments = Wiring(rig).instruments
    lines = [instruments[name].line for name in only or instruments if instruments[name].type != "log"]
    with ExitStack() as held:
        for port in sorted(set(map(port_identity, lines))):
            held.enter_context(_claim_port(port, rig, purpose))
        yield
