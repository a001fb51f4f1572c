"""A question in the page itself, so that nothing covers Stop."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QWidget

from gui.widgets import Status, button, row


class Confirmation(QWidget):
    """Hidden until it has something to ask. Cancel has the focus, so a stray key does no harm."""

    def __init__(self) -> None:
        super().__init__()
        self.question = Status(wrap=True)
        self._yes, self._no = button("", self._agree, "main"), button("Cancel", self.withdraw)
        self._then: Callable[[], Any] | None = None
        layout = row(self.question, self._yes, self._no)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.hide()

    def ask(self, question: str, yes: str, then: Callable[[], Any]) -> None:
        self.question.display(question, "warning")
        self._yes.setText(yes)
        self._then = then
        self.show()
        self._no.setFocus()

    def withdraw(self) -> None:
        self._then = None
        self.hide()

    def _agree(self) -> None:
        then = self._then
        self.withdraw()
        if then:
            then()
