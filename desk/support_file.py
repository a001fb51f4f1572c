"""One zip from which a fault can be diagnosed from afar. It holds no secret and no archive."""

import os
import platform
import re
import sys
import zipfile
from collections.abc import Iterator, Sequence
from datetime import datetime
from importlib.metadata import distributions, version
from pathlib import Path

from daq.errors import InputError, RefusedCommandError
from daq.link import cards
from daq.link.commands import ReadTraffic
from daq.link.diagnosis import diagnosis
from daq.link.live import LiveTest
from daq.model.settings import read_text
from daq.sources.ports import serial_ports
from daq.system import folders
from daq.system.files import drafting

PATIENCE = 5.0  # s for an engine to answer
LONGEST_LOG = 2_000_000  # bytes; the end is kept
REMOVED = "[removed]"
_SECRET = r"passw|passphrase|pwd|secret|token|credential|api.?key"
_STATED = re.compile(
    rf"""((?:{_SECRET})\w*["']?[ \t]*[=:][ \t]*)(\"{{3}}(?s:.*?)\"{{3}}|'{{3}}(?s:.*?)'{{3}}|.+)""", re.I
)
_IN_ADDRESS = re.compile(r"(?<=://)[^\s/:]*:\S*(?=@)")


def suggested_name() -> str:
    return f"slurrydaq-support-{datetime.now():%Y-%m-%d-%H%M}.zip"


def write_support_file(out: Path, rigs: Sequence[Path] = ()) -> list[str]:
    """Covers `rigs` and every rig that is running. Returns the names in the zip."""
    running = cards.running()
    secrets = [card.token for card in running]
    secrets += [
        value for name, value in os.environ.items() if re.match(f"SLURRYDAQ.*({_SECRET})", name, re.I)
    ]
    with drafting(out) as draft, zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, text in _contents(rigs, running):
            zipped.writestr(name, without_secrets(text, secrets))
        return zipped.namelist()


def without_secrets(text: str, known: Sequence[str] = ()) -> str:
    """Rig files have no place for a password, but one may have been tried there, or left in a comment."""
    for secret in filter(None, known):
        text = text.replace(secret, REMOVED)
    return _STATED.sub(rf"\1{REMOVED}", _IN_ADDRESS.sub(REMOVED, text))


def _contents(rigs: Sequence[Path], running: Sequence[cards.Card]) -> Iterator[tuple[str, str]]:
    yield "computer.txt", _computer()
    for path in sorted((folders.home() / "logs").glob("*")):
        yield f"logs/{path.name}", _log(path)
    for path in sorted((folders.home() / "drives").glob("*.toml")):
        yield f"drives/{path.name}", _settings(path)
    for number, path in enumerate(dict.fromkeys(each.absolute() for each in rigs), 1):
        yield f"rigs/{number}-{path.name}", _settings(path)
    for number, card in enumerate(running, 1):
        try:
            rig, state = _ask(card)
        except (InputError, RefusedCommandError, TimeoutError) as error:
            rig, state = _settings(Path(card.rig)), f"The engine did not answer: {error!r}"
        yield f"running/{number}-rig.toml", rig
        yield f"running/{number}-test.txt", state


def _computer() -> str:
    facts = [
        f"slurrydaq {version('slurrydaq')}",
        f"Saved {datetime.now().astimezone():%Y-%m-%d %H:%M:%S %z}",
        platform.platform(),
        f"Python {sys.version} at {sys.executable}",
        f"Data in {folders.home()}",
        "\nSerial ports",
        *(f"{name}  {what}" for name, what in serial_ports().items()),
        "\nPackages",
        *sorted({f"{each.name} {each.version}" for each in distributions()}, key=str.lower),
    ]
    return "\n".join(facts) + "\n"


def _log(path: Path) -> str:
    try:
        with path.open("rb") as log:
            log.seek(max(path.stat().st_size - LONGEST_LOG, 0))
            return log.read().decode(errors="replace")
    except OSError as error:
        return f"It could not be read: {error}"


def _settings(path: Path) -> str:
    """It need not be valid: that may be the fault."""
    try:
        return f"# From {path}\n{read_text(path)}"
    except (InputError, OSError) as error:
        return f"# It could not be read: {error}"


def _ask(card: cards.Card) -> tuple[str, str]:
    test = LiveTest(card.address, "viewer", patience=PATIENCE)
    try:
        traffic = {name: test.send(ReadTraffic(name)).result(PATIENCE) for name in test.status.instruments}
        return test.rig.text, diagnosis(test, test.status, traffic)
    finally:
        test.detach()
