"""Leaves out the parts of Qt that the program does not use."""

import re
from pathlib import Path

import pefile

_FOR_PYQTGRAPH = {"QtOpenGL", "QtOpenGLWidgets", "QtSvg", "QtTest"}
_PLUGINS = (
    "platforms/qwindows.dll",
    "platforms/qoffscreen.dll",
    "styles/*.dll",
    "iconengines/qsvgicon.dll",
    "imageformats/qico.dll",
    "imageformats/qjpeg.dll",
    "imageformats/qsvg.dll",
)


def libraries_needed(binary: Path) -> set[str]:
    with pefile.PE(data=binary.read_bytes(), fast_load=True) as parsed:
        parsed.parse_data_directories(
            [pefile.DIRECTORY_ENTRY["IMAGE_DIRECTORY_ENTRY_IMPORT"]], import_dllnames_only=True
        )
        return {each.dll.decode().lower() for each in getattr(parsed, "DIRECTORY_ENTRY_IMPORT", ())}


def prune(site: Path) -> None:
    """Keeps the modules that `gui` names, a few plugins, and the libraries that those load."""
    qt = site / "PySide6"
    source = "".join(path.read_text(encoding="utf-8") for path in (site / "gui").rglob("*.py"))
    modules = _FOR_PYQTGRAPH | set(re.findall(r"PySide6(?:\.| import )(Qt\w+)", source))
    libraries = {path.name.lower(): path for path in qt.glob("*.dll")}
    due = [qt / f"{name}.pyd" for name in modules]
    due += [path for pattern in _PLUGINS for path in (qt / "plugins").glob(pattern)]
    kept = {*qt.glob("*.py"), *(qt / "support").glob("*.py")}
    while due:
        if (binary := due.pop()) not in kept:
            kept.add(binary)
            due += [libraries[name] for name in libraries_needed(binary) if name in libraries]
    for path in list(qt.rglob("*")):
        if path.is_file() and path not in kept:
            path.unlink()
