"""Tells an archive from other files, without loading the HDF5 library."""

from pathlib import Path

SIGNATURE = b"\x89HDF\r\n\x1a\n"


def is_archive(path: Path) -> bool:
    """By its name too, so that a damaged or unsealed one is reported as such."""
    if path.suffix.lower() in (".h5", ".hdf5"):
        return True
    try:
        if not path.is_file():  # looking into a pipe would use up its first bytes
            return False
        with path.open("rb") as file:
            return file.read(len(SIGNATURE)) == SIGNATURE
    except OSError:
        return False
