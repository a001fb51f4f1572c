"""The file in which unexpected errors are kept, for whoever maintains the program."""

import logging
from logging.handlers import RotatingFileHandler
from pathlib import Path

from daq.system import folders


def keep_error_log() -> Path:
    path, root = folders.folder("logs") / "slurrydaq.log", logging.getLogger()
    if not any(getattr(each, "baseFilename", None) == str(path.absolute()) for each in root.handlers):
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=2, encoding="utf-8", delay=True)
        handler.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(name)s: %(message)s"))
        root.addHandler(handler)
    return path
