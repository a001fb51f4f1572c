from PySide6.QtWidgets import QFileDialog

from gui.reporting import Writing, add_actions
from gui.widgets import column
from gui.window import Window
from tests.support.offline import water_test
from tests.support.windows import press, showing, until


def save(window, title):
    next(action for action in window.file_menu.actions() if title in action.text().replace("&", "")).trigger()
    (dialog,) = [each for each in window.findChildren(QFileDialog) if each.isVisible()]
    assert not dialog.isModal()
    dialog.accept()


def test_an_export_never_replaces_a_file_and_a_report_can_be_cancelled(qapp, tmp_path):
    archive, window = water_test(tmp_path), Window("", "test")
    window.fill(column())
    add_actions(window, window.file_menu, lambda: [archive])
    (tmp_path / "test.csv").write_text("mine", encoding="utf-8")
    with showing(window):
        save(window, "Points to CSV")
        until(
            lambda: (
                "Saved" in window.message.words
                and not any(each.isVisible() for each in window.findChildren(Writing))
            )
        )
        assert (tmp_path / "test.csv").read_text(encoding="utf-8") == "mine"
        assert "Head [m]" in (tmp_path / "test-2.csv").read_text(encoding="utf-8")
        save(window, "PDF")
        press(window.statusBar(), "Cancel")
        until(lambda: window.message.words == "Cancelled.")
    assert not list(tmp_path.glob("*.pdf*"))
