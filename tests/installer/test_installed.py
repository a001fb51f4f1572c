"""The real installer, from installing to uninstalling. It changes this user's Start menu and PATH, so it
runs only if SLURRYDAQ_INSTALLER names one."""

import json
import os
import subprocess
from pathlib import Path

import pypdf
import pytest

from daq import open_archive
from daq.archive.journal import journal_path
from tests.support import win32
from tests.support.guards import guarded_rig

SETUP = os.environ.get("SLURRYDAQ_INSTALLER", "")
REFUSED = 3
pytestmark = [
    pytest.mark.skipif(not SETUP, reason="SLURRYDAQ_INSTALLER names no installer"),
    pytest.mark.slow,
]


def setting(key, name):
    import winreg

    with winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return winreg.ExpandEnvironmentStrings(winreg.QueryValueEx(opened, name)[0])


def own_folder(name):
    return Path(setting(r"Software\Microsoft\Windows\CurrentVersion\Explorer\User Shell Folders", name))


class Installation:
    def __init__(self):
        self.folder = Path(os.environ["LOCALAPPDATA"], "Programs", "slurrydaq")
        self.shortcut = own_folder("Programs") / "slurrydaq.lnk"

    def install(self):
        return subprocess.call([Path(SETUP).absolute(), "/S"])

    def uninstall(self):
        """`_?=` makes it wait, where it would hand over to a copy of itself. It then leaves itself behind."""
        return subprocess.call(f'"{self.folder / "uninstall.exe"}" /S _?={self.folder}')

    def command(self, *arguments):
        """As a script of the user's would, with the usual folders."""
        usual = {name: value for name, value in os.environ.items() if name != "SLURRYDAQ_HOME"}
        command = [self.folder / "bin" / "slurrydaq.exe", *arguments]
        done = subprocess.run(command, env=usual, capture_output=True, text=True, cwd=own_folder("Personal"))
        assert done.returncode == 0, done.stderr
        return done.stdout


def guards_a_pump_with_no_console(installed, folder):
    with guarded_rig(folder, heartbeat_timeout="60 s") as rig:
        window = rig.running(
            "run",
            program=[installed.folder / "python" / "pythonw.exe", "-m", "cli"],
            env={name: value for name, value in os.environ.items() if name != "QT_QPA_PLATFORM"},
            creationflags=subprocess.DETACHED_PROCESS,
            stdout=None,
            stderr=None,
        )
        assert installed.install() == REFUSED and rig.driven()
        window.kill()
        rig.await_stop()
        assert installed.uninstall() == REFUSED  # the engine records on, with no window
        win32.end_session(rig.engine, win32.SHUT_DOWN)
    assert open_archive(rig.out).duration > 0 and not journal_path(rig.out).exists()


@pytest.mark.timeout(1500)
def test_install_record_report_upgrade_and_uninstall(tmp_path):
    installed = Installation()
    assert not installed.folder.exists(), "uninstall slurrydaq first"
    assert installed.install() == 0
    assert b"pythonw.exe" in installed.shortcut.read_bytes().replace(b"\0", b"")
    assert str(installed.folder / "bin") in setting("Environment", "Path").split(";")
    assert "GNU LESSER GENERAL PUBLIC LICENSE" in (installed.folder / "LICENCES.txt").read_text("utf-8")

    demo = json.loads(installed.command("demo", "pump", "--headless", "--speed", "10", "--json"))
    archive = Path(demo["archive"])
    assert archive.parent == own_folder("Personal") / "slurrydaq" / "archives" and len(demo["points"]) > 5
    report = installed.folder / "packages" / "daq" / "shipped" / "examples" / "saved here.pdf"
    installed.command("report", archive, "--out", report)
    assert "Head" in "".join(page.extract_text() for page in pypdf.PdfReader(report).pages)
    guards_a_pump_with_no_console(installed, tmp_path)

    stored = archive.read_bytes()
    assert installed.install() == 0
    assert setting("Environment", "Path").count(str(installed.folder)) == 1
    installed.command("export", archive, "--out", tmp_path / "points.xlsx")
    assert installed.uninstall() == 0
    left = {each for each in installed.folder.rglob("*") if each.is_file()}
    assert left == {report, installed.folder / "uninstall.exe"}
    assert archive.read_bytes() == stored and not installed.shortcut.exists()
    assert str(installed.folder) not in setting("Environment", "Path")
