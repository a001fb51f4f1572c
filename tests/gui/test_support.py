import zipfile

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFileDialog

from daq.system import folders
from gui import preferences
from gui.widgets import column
from gui.window import Window
from tests.support.windows import showing, until


def test_help_saves_a_support_file_with_the_recent_rig(qapp, tmp_path):
    (rig := tmp_path / "loop.toml").write_text("[rig]\n", encoding="utf-8")
    preferences.remember_rig(rig)
    window = Window("", "any")
    window.fill(column())
    with showing(window):
        next(each for each in window.findChildren(QAction) if "support file" in each.text()).trigger()
        window.findChild(QFileDialog).accept()
        until(lambda: window.message.level == "good")
    (out,) = folders.home().glob("slurrydaq-support-*.zip")
    with zipfile.ZipFile(out) as zipped:
        assert "rigs/1-loop.toml" in zipped.namelist()
