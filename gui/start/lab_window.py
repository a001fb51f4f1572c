"""The lab's name, address and logo."""

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QPixmap
from PySide6.QtWidgets import QFormLayout, QLineEdit, QWidget

from desk.reports.lab import Lab, load_lab, read_logo, save_lab
from gui.widgets import STRETCH, button, column, holding, label, row
from gui.window import Window, choose_files
from gui.work import in_background, when_done


class LabWindow(Window):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("Lab name and logo", "lab", parent)
        self._kept, self._logo = Lab(), ""
        self.name, self.address, self.picture = QLineEdit(maxLength=200), QLineEdit(maxLength=300), label()
        self.picture.setFixedHeight(70)
        form = QFormLayout()
        form.addRow("&Name", self.name)
        form.addRow("&Address", self.address)
        logo = row(
            self.picture, STRETCH, button("Choose…", self._ask), button("Remove", lambda: self._show_logo(""))
        )
        form.addRow("Logo", logo)
        buttons = row(label("These head every report.", "dim"), STRETCH, button("Save", self._save, "main"))
        self._body = holding(column(form, STRETCH, buttons))
        self._body.setEnabled(False)  # or what is being read would replace what was typed
        self.fill(column(self._body), (560, 260))
        self._show_logo("")
        when_done(self, in_background(load_lab), self._display, lambda: self._display(Lab()))

    def use_logo(self, path: Path) -> None:
        when_done(self, in_background(lambda: read_logo(path)), self._show_logo)

    def unsaved_work(self) -> str:
        return "the lab's name and logo" if self._typed() != self._kept else ""

    def _typed(self) -> Lab:
        return Lab(name=self.name.text().strip(), address=self.address.text().strip(), logo=self._logo)

    def _display(self, lab: Lab) -> None:
        self._body.setEnabled(True)
        self.name.setFocus()
        self._kept = lab
        self.name.setText(lab.name)
        self.address.setText(lab.address)
        self._show_logo(lab.logo)

    def _show_logo(self, logo: str) -> None:
        self._logo, picture = logo, QPixmap()
        if logo and picture.loadFromData(Lab(logo=logo).logo_png):
            fit, smooth = Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation
            self.picture.setPixmap(picture.scaled(210, 70, fit, smooth))
        else:
            self.picture.setText("none")

    def _ask(self) -> None:
        kinds = "Pictures (*.png *.jpg *.jpeg *.bmp *.gif)"
        choose_files(self, "The lab's logo", kinds, lambda paths: self.use_logo(paths[0]))

    def _save(self) -> None:
        def saved(_: None) -> None:
            self._kept = lab
            self.close()

        lab = self._typed()
        when_done(self, in_background(lambda: save_lab(lab)), saved)
