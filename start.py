"""Sets slurrydaq up in .venv, then runs it. Needs only Python 3.11 or later.

python start.py             the simulated pump test
python start.py test        the tests
python start.py ARGUMENTS   slurrydaq ARGUMENTS ("window" opens the start window)
"""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

PROJECT = Path(__file__).resolve().parent
VENV = PROJECT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
RECIPE = ("pyproject.toml", "constraints.txt")


def install(extra: str) -> None:
    """Does nothing if this was installed here already, from the same pyproject.toml and constraints."""
    stamp = VENV / f"installed{extra and '-' + extra}"
    wanted = hashlib.sha256(
        b"".join((PROJECT / name).read_bytes() for name in RECIPE) + bytes(PROJECT)
    ).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    print("Installing slurrydaq into .venv. This takes a few minutes, once.", file=sys.stderr)
    has_pip = (
        PYTHON.exists() and not subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode
    )
    if not has_pip and subprocess.call([sys.executable, "-m", "venv", "--clear", VENV], stdout=sys.stderr):
        sys.exit(
            "Python could not make .venv. On Debian or Ubuntu, first run: sudo apt-get install python3-venv"
        )
    target = f".[{extra}]" if extra else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call(
        [*pip, "--constraint", "constraints.txt", "--editable", target], cwd=PROJECT, stdout=sys.stderr
    ):
        sys.exit(
            "The installation failed; the cause is above. It needs the internet. Run this again to retry."
        )
    stamp.write_text(wanted, encoding="utf-8")


def run(arguments: "list[str]", folder: "Path | None" = None) -> int:
    command = [str(PYTHON), "-P", *arguments]  # -P: files in the user's folder cannot shadow modules
    if os.name != "nt":
        os.chdir(folder or Path.cwd())
        os.execv(PYTHON, command)  # every signal then reaches the program itself
    # Ctrl-C reaches the program too, which has to be left to stop the pump.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command, cwd=folder)


def main() -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("slurrydaq needs Python 3.11 or later. Get it from python.org.")
    arguments = sys.argv[1:] or ["demo", "pump"]
    if arguments[0] == "test":
        install("test")
        return run(["-m", "pytest", "-q", "-n", "3", "-m", "not slow", *arguments[1:]], PROJECT)
    install("")
    return run(["-m", "cli", *([] if arguments == ["window"] else arguments)])


if __name__ == "__main__":
    sys.exit(main())
