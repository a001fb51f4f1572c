"""Builds the Windows installer, on any system: python -m installer.build python-3.12.10-embed-amd64.zip"""

import argparse
import hashlib
import io
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path

from PIL import Image
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

from installer import qt, wheels
from installer.notices import notices

EMBEDDABLE = "https://www.python.org/ftp/python/3.12.10/python-3.12.10-embed-amd64.zip"
EMBEDDABLE_SHA256 = "4acbed6dd1c744b0376e3b1cf57ce906f9dc9e95e68824584c8099a63025a3c3"
LONGEST_NAME = 150  # of Windows' 260 characters; the rest is for the user's folder and for __pycache__
_PYTHON = "python" + wheels.PYTHON.replace(".", "")
_UNUSED = ("bin", "*/**/tests", "**/__pycache__", "**/*.lib", "*.whl")
_VISUAL_C = re.compile(r"(msvcp|vcruntime|vcomp|concrt)\d")  # Wine has these, and a new Windows has not


def unpack_python(archive: Path, sha256: str, folder: Path) -> None:
    if (found := hashlib.sha256(archive.read_bytes()).hexdigest()) != sha256.lower():
        raise SystemExit(f"{archive} has the SHA-256 {found}, not {sha256}. Fetch it again from {EMBEDDABLE}")
    with zipfile.ZipFile(archive) as opened:
        if f"{_PYTHON}.dll" not in opened.namelist():
            raise SystemExit(f"{archive} is not the embeddable zip of Python {wheels.PYTHON}.")
        opened.extractall(folder)
    (folder / f"{_PYTHON}._pth").write_text(f"{_PYTHON}.zip\n.\n..\\packages\n", encoding="ascii")


def add_packages(site: Path) -> None:
    wheels.unpack(site)
    if (done := wheels.pip("install", "--no-deps", "--no-compile", "-t", site, wheels.ROOT)).returncode:
        raise SystemExit(done.stderr)
    for path in [each for pattern in (*_UNUSED, "*/direct_url.json") for each in site.glob(pattern)]:
        if path.is_dir():
            shutil.rmtree(path)
        path.unlink(missing_ok=True)
    qt.prune(site)


def add_command(path: Path) -> None:
    """As pip makes one. A batch file would ask "Terminate batch job?" at each Ctrl-C."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as zipped:
        zipped.writestr("__main__.py", 'from cli.main import main\nif __name__ == "__main__":\n    main()\n')
    path.parent.mkdir()
    launcher = (files("distlib") / "t64.exe").read_bytes()
    path.write_bytes(launcher + b"#!<launcher_dir>\\..\\python\\python.exe\n" + script.getvalue())


def check(program: Path) -> None:
    """For what would show only on a real Windows."""
    paths = [each for each in program.rglob("*") if each.is_file()]
    names = {each.name.lower() for each in paths}
    if "ucrtbase.dll" in names:
        raise SystemExit("ucrtbase.dll is part of Windows, and must not be shipped.")
    for path in paths:
        if len(str(name := path.relative_to(program))) > LONGEST_NAME:
            raise SystemExit(f"{name} is too long a name for Windows.")
        if path.suffix in (".pyd", ".dll"):
            near = {each.name.lower() for folder in _searched(program, name) for each in folder.glob("*.dll")}
            if lacking := set(filter(_VISUAL_C.match, qt.libraries_needed(path) - near)):
                raise SystemExit(f"{name} needs {', '.join(lacking)}, which a new Windows lacks.")


def _searched(program: Path, name: Path) -> list[Path]:
    site, package = program / "packages", name.parts[1]
    own = [site / "shiboken6"] if package == "PySide6" else [site / f"{package}.libs"]
    return [program / "python", (program / name).parent, site / package, *own]


def removals(program: Path) -> str:
    lines = []
    for path in sorted(program.rglob("*"), reverse=True):  # each folder after what is in it
        name = "$INSTDIR\\" + "\\".join(path.relative_to(program).parts).replace("$", "$$")
        lines += (
            [f'RMDir /r "{name}\\__pycache__"', f'RMDir "{name}"'] if path.is_dir() else [f'Delete "{name}"']
        )
    return "\n".join(lines) + "\n"


def build(embeddable: Path, sha256: str, out: Path, quick: bool) -> None:
    nsis = shutil.which("makensis") or shutil.which("makensis", path=r"C:\Program Files (x86)\NSIS")
    if not nsis:
        raise SystemExit("NSIS is needed: 'apt-get install nsis', or 'winget install NSIS.NSIS'.")
    with tempfile.TemporaryDirectory() as scratch:
        program, here = Path(scratch, "program"), Path(__file__).parent
        unpack_python(embeddable, sha256, program / "python")
        add_packages(program / "packages")
        add_command(program / "bin" / "slurrydaq.exe")
        add_icon(program / "slurrydaq.ico")
        shutil.copy(here / "setup_steps.py", program)
        (program / "LICENCES.txt").write_text(notices(program), encoding="utf-8", newline="\r\n")
        check(program)
        Path(scratch, "removals.nsh").write_text(removals(program), encoding="utf-8")
        defined = {
            "VERSION": wheels.PROJECT["version"],
            "PROGRAM": program,
            "REMOVALS": Path(scratch, "removals.nsh"),
            "ICON": program / "slurrydaq.ico",
            "PYTHON_DLL": f"{_PYTHON}.dll",
            "SIZE": sum(each.stat().st_size for each in program.rglob("*")) // 1024,
            "OUT": out.absolute(),
        }
        # NSIS for Windows comes with 32-bit stubs only, and Wine here runs none.
        settings = [
            f"Target {'x86' if sys.platform == 'win32' else 'amd64'}-unicode",
            "SetCompress off" if quick else "SetCompressor /SOLID lzma",
        ]
        out.parent.mkdir(parents=True, exist_ok=True)
        options = [
            *(f"-D{name}={value}" for name, value in defined.items()),
            *(f"-X{each}" for each in settings),
        ]
        subprocess.run([nsis, "-V2", *options, here / "slurrydaq.nsi"], check=True)
    print(f"{out}: {out.stat().st_size / 1e6:.0f} MB")


def add_icon(path: Path) -> None:
    drawn = QImageReader(str(wheels.ROOT / "gui" / "slurrydaq.svg"))
    drawn.setScaledSize(QSize(256, 256))
    if not drawn.read().save(str(path), "PNG"):  # type: ignore[call-overload]
        raise SystemExit(f"The icon could not be drawn: {drawn.errorString()}")
    Image.open(io.BytesIO(path.read_bytes())).save(path)  # in each size that Windows shows


if __name__ == "__main__":
    parser = argparse.ArgumentParser("python -m installer.build", description="Builds the Windows installer.")
    parser.add_argument("embeddable", type=Path, help=f"a copy of {EMBEDDABLE}")
    parser.add_argument("--sha256", default=EMBEDDABLE_SHA256, help="of the zip, if it is another one")
    parser.add_argument(
        "--out", type=Path, default=Path("dist", f"slurrydaq-{wheels.PROJECT['version']}-setup.exe")
    )
    parser.add_argument("--quick", action="store_true", help="do not compress it")
    given = parser.parse_args()
    build(given.embeddable, given.sha256, given.out, given.quick)
