"""A disk that fills."""

import errno
import os
import shutil
from types import SimpleNamespace


class Disk:
    """While a folder is in `full`, it has no free space and the journals under it cannot be synced."""

    def __init__(self, monkeypatch, tmp_path):
        self.full = set()
        self.free = 10**12
        (tmp_path / "temp").mkdir()
        monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
        sync = os.fsync

        def fsync(handle):
            journals = (path for folder in tuple(self.full) for path in folder.rglob("*.journal"))
            if any(os.path.samestat(os.fstat(handle), path.stat()) for path in journals):
                raise OSError(errno.ENOSPC, "full")
            sync(handle)

        def usage(path):
            return SimpleNamespace(free=0 if self.full & {path, *path.parents} else self.free)

        monkeypatch.setattr(os, "fsync", fsync)
        monkeypatch.setattr(shutil, "disk_usage", usage)
