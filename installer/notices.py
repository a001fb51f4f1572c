"""The licences of all that the installer carries, as one text."""

import re
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from installer.wheels import QT

_LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|\bOFL\b", re.IGNORECASE)
_INTRODUCTION = f"""slurrydaq carries the software below, each under its own licence.

Qt and PySide6 {QT} are used, unchanged, under the GNU Lesser General Public License, version 3. They are the
separate files in packages\\PySide6 and packages\\shiboken6, which you may replace. Their source is at
https://download.qt.io/official_releases/ and the licences of what Qt itself holds are listed at
https://doc.qt.io/qt-6/licenses-used-in-qt.html

The installer was made with NSIS (zlib licence; its LZMA module is under the Common Public License 1.0).
"""


def notices(program: Path) -> str:
    packages = sorted(distributions(path=[str(program / "packages")]), key=lambda each: each.name.lower())
    sections = {"Python": _text(program / "python" / "LICENSE.txt")}
    for package in (*packages, distribution("distlib")):  # whose launcher is slurrydaq.exe
        sections[f"{package.name} {package.version}"] = _licence_of(package)
    for path in sorted(Path(__file__).with_name("licences").iterdir()):  # Qt's wheels lack them
        sections[path.stem] = _text(path)
    return _INTRODUCTION + "".join(f"\n\n{'=' * 79}\n{name}\n\n{text}" for name, text in sections.items())


def _licence_of(package: Distribution) -> str:
    about = package.metadata
    classified = [
        line.rpartition(" :: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")
    ]
    stated = ", ".join(about.get_all("License-Expression") or about.get_all("License") or classified)
    files = [
        Path(str(each.locate()))
        for each in package.files or ()
        if _LICENCE_FILE.search(each.name) and each.suffix not in (".py", ".pyc")
    ]
    texts = dict.fromkeys(filter(None, [stated.strip(), *(_text(each) for each in files if each.is_file())]))
    if not texts:
        raise SystemExit(f"{package.name} states no licence, so it cannot be shipped.")
    return "\n\n".join(texts)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace").strip()
