"""One channel's numbered entries on disk: JSON files that are written once, whole or not at all."""

import contextlib
import hashlib
import json
import os
import re
import secrets
import time
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from calibrations.errors import CalibrationError
from calibrations.record import FORMAT_VERSION, require_known_version

_PREFIX = "channel-"  # also keeps clear of names that Windows reserves, such as CON
_LONGEST_FOLDER_NAME = 150
_LARGEST_FILE = 5_000_000


def channels_in(folder: Path) -> list[str]:
    names = (unquote(path.name.removeprefix(_PREFIX)) for path in folder.glob(f"{_PREFIX}*") if path.is_dir())
    return sorted(name for name in names if len(Ledger(folder, name)))


def _checksum(entry: dict[str, Any]) -> str:
    """Of the content, so that new line ends or indentation do no harm but a changed digit shows."""
    return hashlib.sha256(json.dumps(entry, sort_keys=True).encode()).hexdigest()


class Ledger:
    def __init__(self, folder: Path, channel: str) -> None:
        # Capitals are escaped too, as Windows would take 'DP' and 'dp' for one folder.
        safe = re.sub(rb"[^a-z0-9_-]", lambda byte: b"%%%02X" % byte[0][0], channel.encode(errors="replace"))
        if not 0 < len(safe) <= _LONGEST_FOLDER_NAME:
            raise CalibrationError(f"The channel name '{channel[:40]}' is empty or too long. Choose another.")
        self._folder = folder / (_PREFIX + safe.decode())
        self._channel = channel

    def __len__(self) -> int:
        """The highest number, so that a file lost from the middle is noticed."""
        try:
            names = [path.name for path in self._folder.iterdir()]
        except FileNotFoundError:
            return 0
        except OSError as error:
            raise CalibrationError(f"{self._folder} cannot be read: {error.strerror}.") from None
        return max((int(name[:5]) for name in names if re.fullmatch(r"[0-9]{5}\.json", name)), default=0)

    def _path(self, number: int) -> Path:
        return self._folder / f"{number:05}.json"

    def read(self, number: int) -> dict[str, Any]:
        path = self._path(number)
        try:
            with path.open("rb") as file:
                entry = json.loads(file.read(_LARGEST_FILE))
            require_known_version(entry)
            if entry.pop("checksum") == _checksum(entry) and entry["channel"] == self._channel:
                return dict(entry)
            cause = "has been altered"
        except CalibrationError as error:
            raise CalibrationError(f"{path}: {error}") from None
        except OSError as error:
            cause = f"cannot be read ({error.strerror})"
        except (ValueError, LookupError, TypeError, RecursionError):
            cause = "is damaged"
        raise CalibrationError(
            f"{path} {cause}. Restore it from a backup, or calibrate '{self._channel}' again; "
            "no older calibration is used in its place."
        )

    def append(self, content: dict[str, Any]) -> None:
        entry = {"format_version": FORMAT_VERSION, "channel": self._channel, **content}
        text = json.dumps(
            entry | {"checksum": _checksum(entry)}, indent=1, ensure_ascii=False, allow_nan=False
        )
        draft = self._folder / f"{secrets.token_hex(8)}.draft"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with draft.open("x", encoding="utf-8", errors="backslashreplace") as file:
                file.write(text + "\n")
                file.flush()
                os.fsync(file.fileno())
            number = len(self) + 1
            while not _publish(draft, self._path(number)):
                number += 1
            _flush_folder(self._folder)
        except OSError as error:
            raise CalibrationError(
                f"Nothing was saved in {self._folder}: {error.strerror}. The previous calibration stays in "
                "force. Free some space or check the folder, then save again."
            ) from None
        finally:
            with contextlib.suppress(OSError):
                draft.unlink()


def _publish(draft: Path, path: Path) -> bool:
    """Gives the draft its name in one step, unless another program has just taken that name."""
    try:
        os.link(draft, path)
    except OSError:
        if path.exists():
            return False
        _rename(draft, path)  # FAT and some network drives have no links; on Windows this never overwrites
    return True


def _rename(draft: Path, path: Path) -> None:
    for _ in range(50):
        with contextlib.suppress(PermissionError):  # a virus scanner holds a new file for a moment
            draft.rename(path)
            return
        time.sleep(0.1)
    draft.rename(path)


def _flush_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # Windows cannot open a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
