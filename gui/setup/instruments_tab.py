"""Each instrument's port and settings, and a test of it."""

from collections.abc import Mapping

from daq.errors import InputError
from daq.setup.draft import Draft
from daq.setup.trial import CHECK_WITHIN
from daq.sources.base import CheckResult
from gui.setup.faults import in_labels
from gui.setup.field import Field
from gui.setup.instruments.registry import FORMS
from gui.setup.tabs import ListTab, Owner
from gui.theme import SIGNS
from gui.widgets import Dropdown, Status, button, named, row
from gui.work import say, when_done


class InstrumentsTab(ListTab):
    key, noun, headings = "instruments", "instrument", ("Instrument", "Test", "Port")

    def __init__(self, owner: Owner) -> None:
        super().__init__(
            owner, "Choose each instrument's port, then test it. A test only reads: nothing moves."
        )
        self.new_kind = named(Dropdown(minimumContentsLength=20), "Kind of the new instrument")
        for kind, form in FORMS.items():
            self.new_kind.addItem(form.title, {"kind": kind})
        self.new_kind.setPlaceholderText("What it is…")
        self.new_kind.setCurrentIndex(-1)
        self.adding.insertWidget(1, self.new_kind)
        self._test_one = button("T&est this one", lambda: self._test([self.list.current]), "main")
        self._test_all = button("Test a&ll", lambda: self._test([]), "main")
        self.beside_title.insertWidget(1, self._test_one)
        self.left.insertLayout(1, row(self._test_all, button("Look for &ports again", owner.look_around)))
        self.result = Status(wrap=True)
        self.right.insertWidget(1, self.result)
        self._results: dict[str, tuple[object, CheckResult]] = {}  # with the settings that were tested
        self.testing = False

    def cells(self, name: str) -> tuple[str, ...]:
        table, result = self.owner.draft.get("instruments", name), self._result(name)
        verdict = f"{SIGNS['good']} works" if result and result.ok else f"{SIGNS['bad']} FAILED"
        return (
            self.label(name),
            verdict if result else "not tested",
            str(table.get("resource") or table.get("port") or ""),
        )

    def fields(self, name: str) -> list[Field]:
        form = FORMS.get(self.owner.draft.type_of(name))
        fields = form.fields(self.owner.draft, name, self.owner.found) if form else []
        return [*fields, Field("label", "Display name", default=self.label(name))]

    def add(self, label: str) -> str:
        if self.new_kind.currentIndex() < 0:
            raise InputError("Choose what kind of instrument it is, beside its name.")
        name = self.owner.draft.add_instrument(label, **self.new_kind.currentData())
        self.new_kind.setCurrentIndex(-1)
        return name

    def offer_meters(self, maps: Mapping[str, str]) -> None:
        """By their own names, or an IFC 050's owner would choose the IFC 300."""
        for name, title in maps.items():
            if self.new_kind.findText(words := f"{title}, by Modbus") < 0:
                place = self.new_kind.findText(FORMS["drive"].title)
                self.new_kind.insertItem(place, words, {"kind": "modbus", "map": name})

    def remove(self, draft: Draft, name: str) -> list[str]:
        return draft.remove_instrument(name)

    def show_chosen(self) -> None:
        super().show_chosen()
        name = self.list.current
        if (form := FORMS.get(self.owner.draft.type_of(name))) and self.label(name) not in form.title:
            self.title.setText(f"{self.label(name)}: {form.title}")
        self.result.setVisible(bool(name))
        self._test_one.setEnabled(bool(name) and not self.testing)
        self._test_all.setEnabled(bool(name) and not self.testing)
        if self.testing:
            self.result.display(f"Testing. A silent instrument takes up to {CHECK_WITHIN:g} s…", "waiting")
        elif result := self._result(name):
            draft = self.owner.draft
            words = in_labels(result.detail, draft.labels("instruments") | draft.labels("channels"))
            self.result.display(words[:1].upper() + words[1:], "good" if result.ok else "bad")
        else:
            self.result.display("Not tested with these settings.", "waiting")

    def _settings(self, name: str) -> object:
        """All that a test's result depends on."""
        draft = self.owner.draft
        channels = [each for each in draft.tables("channels").values() if each.get("instrument") == name]
        return draft.get("instruments", name), [(each.get("input"), each.get("measure")) for each in channels]

    def _result(self, name: str) -> CheckResult | None:
        settings, result = self._results.get(name, (None, None))
        return result if result and settings == self._settings(name) else None

    def _test(self, names: list[str]) -> None:
        owner, draft = self.owner, self.owner.draft
        tested = {name: self._settings(name) for name in draft.tables("instruments")}

        def done(results: list[CheckResult]) -> None:
            self._results |= {result.name: (tested[result.name], result) for result in results}
            self.testing = False
            self.reload()
            if not names and (failed := [each.name for each in results if not each.ok]):
                self.list.choose(next((name for name in failed if name in self.list.keys), self.list.current))

        owner.free_ports()
        self.testing = True
        self.list.setFocus()  # or the disabled button would pass it on to Remove
        self.show_chosen()
        testing = owner.tryout.test(draft.text, draft.path, names)

        def failed() -> None:
            done([])
            if isinstance(error := testing.exception(), InputError):
                say(self, f"Not tested. {owner.in_words(str(error))}", "warning")

        when_done(self, testing, done, failed)
