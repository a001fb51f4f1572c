"""The set-up window's tabs that are a form, or a list with a form beside it."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLayout, QLineEdit, QWidget

from daq.setup.draft import Draft
from daq.setup.setting_up import Tryout
from gui.confirmation import Confirmation
from gui.setup.faults import Page
from gui.setup.field import Field
from gui.setup.form import Form
from gui.setup.instruments.base import Found
from gui.setup.rig_fields import tube_fields
from gui.text_table import TextTable
from gui.widgets import button, column, holding, label, named, row
from gui.work import attempt

LIST_WIDTH = 470


class Owner(Protocol):
    """The window that the tabs are in."""

    draft: Draft
    found: Found
    tryout: Tryout
    confirmation: Confirmation

    def edited(self) -> None: ...

    def look_around(self) -> None: ...

    def free_ports(self) -> None: ...

    def mark_fault(self) -> None: ...

    def in_words(self, problem: str) -> str: ...


class FormTab(QWidget):
    def __init__(self, owner: Owner, fields: Callable[[Draft], list[Field]], title: str, words: str) -> None:
        super().__init__()
        self._owner, self._fields, self._title = owner, fields, title
        self.form = Form()
        self.form.changed.connect(owner.edited)
        self.setLayout(column(label(words, "step", wrap=True), self.form, margin=8))

    def reload(self) -> None:
        self.form.display(self._owner.draft, (), self._fields(self._owner.draft))
        self._owner.mark_fault()

    def pages(self) -> Iterator[Page]:
        yield Page(self, "", self._title, (), self._fields(self._owner.draft))

    def shows(self, page: Page) -> bool:
        return page.tab is self

    def go_to(self, page: Page) -> None:
        """It has only the one."""

    def in_order(self) -> list[QWidget]:
        return self.form.in_order


class ListTab(QWidget):
    """The tables [KEY.NAME], one a row."""

    key: str
    noun: str
    headings: tuple[str, ...]

    def __init__(self, owner: Owner, words: str) -> None:
        super().__init__()
        self.owner = owner
        self.list = TextTable(self.key.capitalize(), self.headings, wide=len(self.headings) - 1)
        self.list.chosen.connect(self.show_chosen)
        self.form = Form()
        self.form.changed.connect(owner.edited)
        self.title = label("", "heading")
        self.new_name = named(QLineEdit(), f"Name of a new {self.noun}")
        self.new_name.setPlaceholderText(f"Name of a new {self.noun}")
        self.add_button = button("&Add", lambda: attempt(self, self._add))
        self.new_name.returnPressed.connect(self.add_button.click)
        self.adding = row(self.new_name, self.add_button)
        self._remove = button("&Remove…", self._ask_to_remove)
        self.beside_title = row(self.title, self._remove)
        self.beside_title.setStretch(0, 1)
        self.left, self.right = (
            column(self.list, self.adding),
            column(self.beside_title, self.form),
        )
        left = holding(self.left)
        left.setFixedWidth(LIST_WIDTH)
        both = row(left, self.right)
        both.setSpacing(12)
        self.setLayout(column(label(words, "step", wrap=True), both, margin=8))

    def cells(self, name: str) -> tuple[str, ...]:
        raise NotImplementedError

    def fields(self, name: str) -> list[Field]:
        raise NotImplementedError

    def add(self, label: str) -> str:
        """Returns its name."""
        raise NotImplementedError

    def remove(self, draft: Draft, name: str) -> list[str]:
        """Returns what else follows, in words."""
        draft.remove((self.key, name))
        return []

    def label(self, name: str) -> str:
        return self.owner.draft.labels(self.key, [name])[name]

    def pages(self) -> Iterator[Page]:
        for name in self.owner.draft.tables(self.key):
            yield Page(self, name, self.label(name), (self.key, name), self.fields(name))

    def shows(self, page: Page) -> bool:
        return page.tab is self and page.name == self.list.current

    def go_to(self, page: Page) -> None:
        if page.name in self.list.keys:
            self.list.choose(page.name)
        else:
            self.new_name.setFocus()

    def in_order(self) -> list[QWidget]:
        """For the Tab key: down the left side, then down the right."""
        return [*_focusable(self.left), *_focusable(self.right)]

    def reload(self) -> None:
        self.list.display_keyed({name: self.cells(name) for name in self.owner.draft.tables(self.key)})
        self.show_chosen()

    def show_chosen(self) -> None:
        name = self.list.current
        self.title.setText(
            self.label(name) if name else f"There is no {self.noun} yet. Add one below the list."
        )
        self._remove.setEnabled(bool(name))
        self.form.display(self.owner.draft, (self.key, name), self.fields(name) if name else [])
        self.owner.mark_fault()

    def _add(self) -> None:
        name = self.add(" ".join(self.new_name.text().split()))
        self.new_name.clear()
        self.owner.edited()
        self.list.choose(name)
        for key in list(self.form.editors)[:1]:
            self.form.go_to(key)

    def _ask_to_remove(self) -> None:
        name = self.list.current
        effects = self.remove(Draft(self.owner.draft.text, self.owner.draft.path), name)
        also = f" If so, {'; '.join(effects)}." if effects else ""
        self.owner.confirmation.ask(
            f"Remove {self.label(name)}?{also}", "Yes, remove", partial(self._removed, name)
        )

    def _removed(self, name: str) -> None:
        self.remove(self.owner.draft, name)
        self.owner.edited()


def _focusable(layout: QLayout) -> Iterator[QWidget]:
    for item in filter(None, map(layout.itemAt, range(layout.count()))):
        widget = item.widget()
        if isinstance(widget, Form):
            yield from widget.in_order
        elif widget and widget.focusPolicy() & Qt.FocusPolicy.TabFocus:
            yield widget
        elif inner := (widget.layout() if widget else item.layout()):
            yield from _focusable(inner)


class TubesTab(ListTab):
    key, noun, headings = "tubes", "tube", ("Tube", "Bore", "Length")

    def __init__(self, owner: Owner) -> None:
        super().__init__(
            owner, "Measure each test pipe or tube. An error in the bore counts several times over."
        )

    def cells(self, name: str) -> tuple[str, ...]:
        return (name, *(str(self.owner.draft.get("tubes", name, key) or "") for key in ("bore", "length")))

    def fields(self, name: str) -> list[Field]:
        return tube_fields(self.owner.draft, name)

    def label(self, name: str) -> str:
        return f"Tube {name}"

    def add(self, label: str) -> str:
        return self.owner.draft.add_tube(label)
