"""The results of several archives on the same axes."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from daq.archive.reading import Archive
from daq.errors import InputError
from daq.kinds.registry import kinds_in
from desk.review.overlays import at_common_speed, overlaid
from gui.charts.results_view import ResultsView
from gui.widgets import STRETCH, Dropdown, QuantityEdit, button, column, label, named, row
from gui.window import choose_files
from gui.work import attempt, in_background, say, when_done

MOST = 8  # as many as there are colours and markers


class ComparePage(QWidget):
    def __init__(self, archive: Archive) -> None:
        super().__init__()
        self.archives = [archive]
        self._speed: float | None
        self.test = named(Dropdown(), "Kind of test")
        self.test.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToContents)
        self._offer_kinds(archive)
        self.others = named(Dropdown(placeholderText="No other test yet"), "Tests compared")
        self.others.setSizeAdjustPolicy(Dropdown.SizeAdjustPolicy.AdjustToContents)
        self.results = ResultsView()
        self.remove = button("&Remove it", self._remove)
        self.common = QCheckBox("At a common &speed, with differences")
        self.speed, self._speed = QuantityEdit("rpm", "Common speed"), None
        self.speed.setPlaceholderText("nearest (rpm)")
        self.speed.editingFinished.connect(lambda: attempt(self, self._speed_typed))
        top = row(
            self.test, button("&Add tests…", self._choose, "main"), label("Compared with"), self.others,
            self.remove, self.common, self.speed, STRETCH,
        )  # fmt: skip
        layout = column(top, self.results, margin=4)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def add(self, paths: list[Path]) -> None:
        """One after another, so that they keep their order and a bad one holds up no other."""
        paths = [path for path in paths if all(path != each.path for each in self.archives)]
        if paths and len(self.archives) >= MOST:
            names = ", ".join(path.name for path in paths[:3]) + ", …" * (len(paths) > 3)
            words = f"At most {MOST} tests can be told apart on one plot. {len(paths)} left out: {names}"
            say(self, words, "warning")
        elif paths:
            rest = partial(self.add, paths[1:])
            when_done(self, in_background(lambda: Archive(paths[0])), partial(self._add, rest), rest)

    def refresh(self) -> None:
        self.remove.setEnabled(len(self.archives) > 1)
        archives, test = self.archives[:], self.test.currentData()
        for each in (self.common, self.speed):
            each.setVisible(test == "pump")
        common, speed = test == "pump" and self.common.isChecked(), self._speed
        inputs = (archives, test, len(archives[0].logbook.entries), common, speed)
        self.results.work_out(
            inputs, lambda: at_common_speed(archives, speed) if common else overlaid(archives, test)
        )

    def _speed_typed(self) -> None:
        speed = self.speed.value() if self.speed.text().strip() else None
        if speed is not None and speed <= 0:
            raise InputError("The common speed must be above zero.")
        self._speed = speed
        self.common.setChecked(self.common.isChecked() or speed is not None)

    def _add(self, then: Callable[[], None], archive: Archive) -> None:
        if len(self.archives) >= MOST:  # another batch has filled the plot meanwhile
            self.add([archive.path])
        elif all(archive.path != each.path for each in self.archives):
            self.archives.append(archive)
            serials = {each.job_card.serial_number.casefold() for each in self.archives}
            if len(serials) == 1 and serials != {""}:  # one pump, so it is its wear that is wanted
                self.common.setChecked(True)
            self._offer_kinds(archive)
            self.others.addItem(archive.path.name)
            self.others.setCurrentIndex(self.others.count() - 1)
        then()

    def _offer_kinds(self, archive: Archive) -> None:
        for kind in kinds_in(archive):
            if self.test.findData(kind.name) < 0:
                self.test.addItem(kind.title, kind.name)
        with_points = [point.kind for each in self.archives for point in each.points()]
        if with_points and self.test.currentData() not in with_points:
            self.test.setCurrentIndex(self.test.findData(with_points[0]))

    def _choose(self) -> None:
        start = self.archives[0].path.parent
        choose_files(self, "Compare with", "Archives (*.h5)", self.add, mode="many", start=start)

    def _remove(self) -> None:
        if (index := self.others.currentIndex()) >= 0:
            del self.archives[index + 1]
            self.others.removeItem(index)
