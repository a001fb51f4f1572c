"""What the installer and uninstaller have the installed Python do: setup_steps.py install|uninstall"""

import os
import sys
from importlib import import_module
from pathlib import Path

FIRST_NEEDED = ("cli.main", "daq.engine.session", "gui.application", "gui.live.window", "desk.jobs")


def with_entry(path: str, folder: str, wanted: bool) -> str:
    """The rest of PATH stays as it was written."""
    others = [each for each in path.split(";") if each.rstrip("\\").lower() != folder.lower()] if path else []
    return ";".join(others + [folder] * wanted)


def main(step: str) -> None:
    if sys.platform != "win32":
        raise SystemExit("This is for the Windows installer.")
    import winreg

    # Not in NSIS, which would cut a long PATH short.
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            path, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            path, kind = "", winreg.REG_EXPAND_SZ
        folder = os.fspath(Path(__file__).with_name("bin"))
        winreg.SetValueEx(key, "Path", 0, kind, with_entry(path, folder, step == "install"))
    if step == "install":  # compiles them for a quick first start, and shows that they load
        for name in FIRST_NEEDED:
            import_module(name)


if __name__ == "__main__":
    main(sys.argv[1])
