"""The project's dependencies as Windows wheels, unpacked on any system.

python -m installer.wheels FOLDER [EXTRA...]
"""

import re
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
PYTHON = "3.12"
QT = "6.8.3"  # what is shipped is what is tested, and later ones do not load under Wine 10
_WINDOWS = {
    "sys_platform": "win32",
    "os_name": "nt",
    "platform_system": "Windows",
    "platform_machine": "AMD64",
    "python_version": PYTHON,
    "python_full_version": f"{PYTHON}.0",
    "extra": "",
}


def pip(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--disable-pip-version-check"]
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def for_windows(requirements: Iterable[str]) -> list[Requirement]:
    """pip reads markers for the computer that it runs on, so they are settled here."""
    wanted = [
        each for each in map(Requirement, requirements) if not each.marker or each.marker.evaluate(_WINDOWS)
    ]
    for each in wanted:
        each.marker = None
    return wanted


def lacking(folder: Path) -> list[Requirement]:
    """What the packages there need on Windows, and is not there."""
    found = list(distributions(path=[str(folder)]))
    names = {canonicalize_name(each.name) for each in found}
    needed = for_windows(line for each in found for line in each.requires or ())
    return [each for each in needed if canonicalize_name(each.name) not in names]


def unpack(folder: Path, extras: Iterable[str] = ()) -> None:
    wanted = for_windows(
        [
            *PROJECT["dependencies"],
            *(line for each in extras for line in PROJECT["optional-dependencies"][each]),
        ]
    )
    with tempfile.TemporaryDirectory() as scratch:
        pins = Path(scratch, "constraints.txt")
        tested = (ROOT / "constraints.txt").read_text(encoding="utf-8")
        pins.write_text(
            re.sub(r"(?im)^((?:pyside6|shiboken6)\S*)==\S+", rf"\1=={QT}", tested), encoding="utf-8"
        )
        while wanted:
            _install(folder, wanted, pins)
            wanted = lacking(folder)


def _install(folder: Path, wanted: list[Requirement], pins: Path) -> None:
    target = ["--platform=win_amd64", f"--python-version={PYTHON}", "--only-binary=:all:", "--no-compile"]
    built = set()
    while (done := pip("install", *target, "-t", folder, "-c", pins, "-f", pins.parent, *wanted)).returncode:
        # A package that is published only as source is built here. That serves if it is pure Python.
        name = re.search(
            r"(?:No matching distribution found for|The user requested) ([\w.-]+)", done.stderr + done.stdout
        )
        if not name or name[1] in built:
            raise SystemExit(f"The Windows packages could not be fetched:\n{done.stdout}{done.stderr}")
        built.add(name[1])
        pip("wheel", "--no-deps", "-c", pins, "-w", pins.parent, name[1])


if __name__ == "__main__":
    unpack(Path(sys.argv[1]), sys.argv[2:])
