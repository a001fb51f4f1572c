"""Whether a window can be opened. Qt itself would abort the program, with no useful advice."""

import ctypes
import importlib.util
import os
import shutil
import sys
from pathlib import Path

from daq.errors import InputError

_INSTALL = {
    "apt-get": "sudo apt-get install libegl1 libgl1 libglib2.0-0 libdbus-1-3 libfontconfig1 "
    "libxkbcommon-x11-0 libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0 fonts-dejavu-core",
    "dnf": "sudo dnf install mesa-libEGL mesa-libGL dbus-libs fontconfig libxkbcommon-x11 xcb-util-cursor "
    "xcb-util-wm xcb-util-keysyms",
    "pacman": "sudo pacman -S libglvnd dbus fontconfig libxkbcommon-x11 xcb-util-cursor "
    "xcb-util-wm xcb-util-keysyms",
}


def _platform() -> str:
    """The Qt platform that would be used on Linux; empty if there is no display."""
    environment = os.environ.get
    return environment("QT_QPA_PLATFORM") or (
        "wayland" if environment("WAYLAND_DISPLAY") else "xcb" if environment("DISPLAY") else ""
    )


def has_display() -> bool:
    return sys.platform in ("win32", "darwin") or bool(_platform())


def require_window() -> None:
    if not has_display():
        raise InputError("There is no display for a window. 'record' and 'demo --headless' work without one.")
    spec = importlib.util.find_spec("PySide6")
    if not sys.platform.startswith("linux") or spec is None or spec.origin is None:
        return
    qt = Path(spec.origin).parent / "Qt"
    needed = [
        qt / "lib" / "libQt6Gui.so.6",
        *([qt / "plugins/platforms/libqxcb.so"] if _platform() == "xcb" else []),
    ]
    try:
        for library in filter(Path.exists, needed):
            ctypes.CDLL(str(library))
    except OSError as error:
        command = next((line for tool, line in _INSTALL.items() if shutil.which(tool)), _INSTALL["apt-get"])
        raise InputError(
            f"Qt needs a system library that is missing ({error}). Install it with:\n  {command}"
        ) from None
