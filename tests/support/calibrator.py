"""Someone at the Calibrate page who knows only what it says, and has a mouse, a keyboard and the rig."""

import re

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QComboBox, QLabel, QLineEdit, QTableView

from tests.support.windows import press, until

_SI = {"rpm": 1 / 60, "kPa": 1e3, "N·m": 1.0, "L/s": 1e-3}
MERCURY_UNDER_WATER = (13546 - 998.2) * 9.81  # Pa/m
LEFT = Qt.MouseButton.LeftButton


class Calibrator:
    """`look` is called at each new screen."""

    def __init__(self, window, bench, look=lambda: None):
        self.window, self.bench, self.look = window, bench, look
        self.lifted, self._weights = 0.0, {"LEFT": 0.0, "RIGHT": 0.0}

    def _seen(self, kind):
        return [each for each in self.window.findChildren(kind) if each.isVisible()]

    @property
    def words(self):
        return "\n".join(each.text() for each in self._seen(QLabel))

    @property
    def large_text(self):
        return "\n".join(each.text() for each in self._seen(QLabel) if each.font().pointSizeF() >= 20)

    def read(self, pattern):
        return until(lambda: re.search(pattern, self.words), f"the words '{pattern}'")

    def offers(self, text):
        return any(each.text().replace("&", "").startswith(text) for each in self._seen(QAbstractButton))

    def field(self, name):
        """The one that stands to the right of that label."""
        for label in self._seen(QLabel):
            if label.text().replace("&", "") == name:
                at = label.mapTo(self.window, label.rect().center())
                for x in range(at.x(), self.window.width(), 5):
                    if isinstance(found := self.window.childAt(x, at.y()), QLineEdit | QComboBox):
                        return found
        return None

    def type(self, name, text):
        field = until(lambda: self.field(name), f"a field '{name}'")
        QTest.mouseClick(field, LEFT)
        QTest.keyClick(field, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        return field

    def pick(self, name, words):
        box = self.field(name)
        QTest.mouseClick(box, LEFT)
        until(box.view().isVisible, "the list")
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        for _ in range(box.count()):
            if words not in box.view().currentIndex().data():
                QTest.keyClick(box.view(), Qt.Key.Key_Down)
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        assert words in box.currentText()

    def click_row(self, words):
        for table in self._seen(QTableView):
            for row in range(table.model().rowCount()):
                if (cell := table.model().index(row, 0)).data() == words:
                    table.scrollTo(cell)
                    return QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(cell).center())
        raise AssertionError(f"there is no row '{words}'")

    def press(self, text):
        press(self.window, text)

    def stage(self):
        return self.read(r": (step \d+ of|result|finishing|zero check)")[1]

    def step(self, sensor):
        """`sensor` is where the air pump or the load goes."""
        stage = self.stage()
        self.look()
        if self.offers("Record the point"):
            self._take_point(sensor)
        else:
            if self.offers("Set the"):
                self.press("Set the")
                assert "over HART, and reading it back" in self.words
                self.read("The transmitter confirms")
                self.look()
            self.press("Done, go on")
        until(lambda: self.stage() != stage, f"{stage} to be done")

    def work_through(self, sensor, up_to="result"):
        while self.stage() != up_to:
            self.step(sensor)

    def sign(self):
        self.read("Accepted")
        self.look()
        self.type("Your name", "Operator 1")
        self.type("Reference used", "Standard 7")
        self.press("Put it in force")
        self.read("The calibration is in force")
        self.finish()

    def finish(self):
        self.look()
        if "Take all weights off" in self.words:
            self._load_the_beam(0, "LEFT")
        self.press("Done, it is back" if self.offers("Done, it is back") else "Back to the list")
        self.read("Choose a channel")
        self.look()

    def apply_load(self, sensor):
        """What the large text asks for. Returns it in SI."""
        large = self.large_text
        if weights := re.search(r"([\d.]+) kg (LEFT|RIGHT)", large):
            return self._load_the_beam(float(weights[1]), weights[2])
        if "No weights" in large:
            return self._load_the_beam(0, "LEFT")
        load = 0.0
        if target := re.search(r"Target: (\S+) (\S+)", large):
            load = float(f"{0.97 * float(target[1]):.3g}") * _SI[target[2]]  # nobody hits the very mark
        else:
            assert re.search("Vented|No flow|At rest", large), large
        self.bench.set("calibration_sensor", sensor)
        self.bench.set("calibration_value", load)
        return load

    def _take_point(self, sensor):
        load = self.apply_load(sensor)
        applied = self.bench.truth()["time"]
        until(lambda: self.bench.truth()["time"] > applied + 3, "the reference to stand still")
        field = None
        if self.field("Level difference"):
            field = self.type("Level difference", f"{1000 * load / MERCURY_UNDER_WATER:.2f}")
        elif self.field("Mass"):
            self.type("Mass", f"{load * 998.2 * 50:.1f}")
            field = self.type("Time", "50")
        elif shows := self.field("It shows"):
            field = self.type("It shows", f"{load / _SI[shows.placeholderText()]:g}".replace(".", ","))
        self.read("Steady: ")
        assert "dead" not in self.words
        if field:
            QTest.keyClick(field, Qt.Key.Key_Return)
        else:
            self.press("Record the point")

    def _load_the_beam(self, mass, side):
        for each, was in self._weights.items():
            self._weights[each] = now = mass if each == side else 0.0
            self.lifted += max(now - was, 0.0)
            self.bench.set(f"{each.lower()}_weight", now)
        return mass
