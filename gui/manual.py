"""The manual's pages, read from the Markdown files that come with the program."""

import re
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QTextDocument
from PySide6.QtWidgets import QListWidget, QTextBrowser, QWidget

from daq.errors import InputError
from daq.system.shipped import MANUAL
from gui.widgets import button, column, named, row
from gui.window import Window
from gui.work import in_background, when_done

PAGES = (
    "tutorial.md",
    "safety.md",
    "connecting.md",
    "windows.md",
    "how-to/*.md",
    "reference/*.md",
    "instruments/*.md",
    "methods/*.md",
)
PICTURE_WIDTH = 800  # pixels


def contents() -> dict[str, Path]:
    """Each page by its title."""
    paths = [path for pattern in PAGES for path in sorted(MANUAL.glob(pattern))]
    if not paths:
        raise InputError("The manual was not installed. It is in the folder 'docs' of slurrydaq's source.")
    return {path.read_text(encoding="utf-8").partition("\n")[0].strip("# "): path for path in paths}


class Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openExternalLinks=True)
        self.setAccessibleName("Page of the manual")
        self.document().setDocumentMargin(14)
        self.sourceChanged.connect(self._find_heading)

    def doSetSource(self, name: QUrl | str, *kind: Any) -> None:
        if (address := self.source().resolved(QUrl(name))).path().endswith(".pdf"):
            QDesktopServices.openUrl(address)
        else:
            super().doSetSource(name, *kind)

    def loadResource(self, kind: int, name: QUrl | str) -> Any:
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        picture = QImage.fromData(found)
        return picture.scaledToWidth(
            min(picture.width(), PICTURE_WIDTH), Qt.TransformationMode.SmoothTransformation
        )

    def _find_heading(self, address: QUrl) -> None:
        """Qt gives Markdown's headings no anchors."""
        block = self.document().begin()
        while address.hasFragment() and block.isValid():
            anchor = re.sub(r"[^\w -]", "", block.text().lower()).replace(" ", "-")
            if block.blockFormat().headingLevel() and anchor == address.fragment():
                top = self.document().documentLayout().blockBoundingRect(block).top()
                self.verticalScrollBar().setValue(round(top))
                return
            block = block.next()


class ManualWindow(Window):
    def __init__(self, parent: QWidget) -> None:
        super().__init__("Manual", "manual", parent)
        self.titles, self.page = named(QListWidget(), "Contents"), Page()
        self.titles.setWordWrap(True)
        self.titles.setFixedWidth(250)
        back = button("&Back", self.page.backward)
        back.setEnabled(False)
        self.page.backwardAvailable.connect(back.setEnabled)
        self.file_menu.addAction("&Close", "Ctrl+W", self.close)
        self.fill(row(column(self.titles, back), self.page), (1130, 570))
        when_done(self, in_background(contents), self._list)

    def _list(self, pages: dict[str, Path]) -> None:
        self.titles.currentTextChanged.connect(
            lambda title: self.page.setSource(QUrl.fromLocalFile(pages[title]))
        )
        self.titles.addItems(list(pages))
        self.titles.setCurrentRow(0)
