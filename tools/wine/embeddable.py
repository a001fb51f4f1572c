"""Lays out conda-forge's Windows CPython as python.org's embeddable zip is: embeddable.py PREFIX OUT.zip"""

import io
import sys
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

FILES = ("python*.exe", "python3*.dll", "vcruntime140.dll", "vcruntime140_1.dll", "zlib.dll", "DLLs/*.pyd")
LIBRARIES = ("ffi-*.dll", "lib*.dll", "sqlite3.dll")
LEFT_OUT = {"site-packages", "test", "tkinter", "idlelib", "turtledemo", "ensurepip", "venv"}

prefix, library = Path(sys.argv[1]), io.BytesIO()
with ZipFile(library, "w", ZIP_DEFLATED) as zipped:
    for path in sorted(prefix.glob("Lib/**/__pycache__/*.cpython-312.pyc")):
        folder = path.parent.parent.relative_to(prefix / "Lib")
        if not LEFT_OUT.intersection(folder.parts):
            zipped.write(path, folder / path.name.replace(".cpython-312", ""))
with ZipFile(sys.argv[2], "w") as zipped:
    zipped.writestr("python312.zip", library.getvalue())
    zipped.write(prefix / "LICENSE_PYTHON.txt", "LICENSE.txt")
    for pattern in (*FILES, *(f"Library/bin/{each}" for each in LIBRARIES)):
        for path in prefix.glob(pattern):
            if not path.name.startswith(("_test", "_tkinter", "xx")):
                zipped.write(path, path.name)
