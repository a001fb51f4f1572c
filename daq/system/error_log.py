"""The file in which unexpected errors are kept, for whoever maintains the program."""

import logging
from contextlib import suppress
from pathlib import Path

from daq.system import folders

LONGEST = 1_000_000  # bytes


class _SharedLog(logging.Handler):
    """The window and the engines write to one file. None keeps it open, or Windows could not rename it."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path
        self.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))

    def emit(self, record: logging.LogRecord) -> None:
        with suppress(OSError):
            if self.path.stat().st_size > LONGEST:
                self.path.replace(self.path.with_suffix(".log.1"))
        try:
            with self.path.open("a", encoding="utf-8", errors="backslashreplace") as log:
                log.write(self.format(record) + "\n")
        except Exception:
            self.handleError(record)


def keep_error_log() -> Path:
    path, root = folders.folder("logs").absolute() / "slurrydaq.log", logging.getLogger()
    for earlier in [each for each in root.handlers if isinstance(each, _SharedLog)]:
        root.removeHandler(earlier)
    root.addHandler(_SharedLog(path))
    return path
