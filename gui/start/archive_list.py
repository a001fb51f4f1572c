"""The start window's list of archives. It is read on another thread, and fills as it goes."""

import threading
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QGroupBox, QMenu, QPushButton

from daq.model.job_card import LABELS
from daq.model.wording import clock_text
from daq.system import folders
from gui import preferences
from gui.navigator import Navigator
from gui.searchable_list import Line, Lines
from gui.widgets import STRETCH, button, column, row
from gui.window import choose_files
from gui.work import in_background, say, when_done

if TYPE_CHECKING:
    from daq.archive.listing import Listed


HEADINGS = ("Date", "Test", "Rig", "Job", "Fluid", "Operator", "Points", "Length", "File")
_MOST_REMEMBERED = 50


def _paths(key: str) -> list[Path]:
    return [Path(each) for each in str(preferences.settings().value(key, "")).splitlines()]


def _keep(key: str, paths: list[Path]) -> None:
    preferences.settings().setValue(key, "\n".join(map(str, dict.fromkeys(paths))))


def remember_archive(path: Path) -> None:
    """So that one which lies outside the usual folders is listed too."""
    _keep("recent_archives", [path.absolute(), *_paths("recent_archives")][:_MOST_REMEMBERED])


def _line(each: "Listed", titles: dict[str, str], guarantee: str) -> Line:
    started = each.started.astimezone() if each.started.year > 1970 else each.started
    date, more = f"{started:%Y-%m-%d %H:%M}", f"{started:%A %d %B %Y}\n{each.path}\n{each.notes}"
    if each.problem:
        why = f"{each.path.name}: {each.problem}"
        return Line(each.path, (date, "✖ Cannot be opened", "", "", "", "", "", "", why), more)
    rig = f"SIMULATED: {each.rig.removeprefix('Simulated ')}" if each.simulated else each.rig
    people, fluids = ", ".join(each.operators), ", ".join(each.fluids)
    tests = ", ".join(titles.get(name, name) for name in each.tests)
    job = ", ".join(filter(None, (each.card.customer, each.card.order, each.card.serial_number)))
    more += "".join(
        f"\n{label}: {text}" for name, label in LABELS.items() if (text := getattr(each.card, name))
    )
    more += f"\nGuarantee: {guarantee}" * bool(guarantee)
    cells = (
        date,
        tests,
        rig,
        job,
        fluids,
        people,
        str(each.points),
        clock_text(each.duration),
        each.path.name,
    )
    return Line(each.path, cells, more)


class ArchiveList(QGroupBox):
    def __init__(self, application: Navigator) -> None:
        super().__init__("Earlier tests")
        self.application = application
        self.lines = Lines(
            "Archives",
            HEADINGS,
            "Search by date, test, rig, customer, order, serial number, fluid, operator or note",
            "Looking…",
        )
        self.lines.view.setTextElideMode(Qt.TextElideMode.ElideMiddle)  # files differ at the end
        self.lines.activated.connect(application.review)
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._list_folders)
        places = QPushButton("Fol&ders searched")
        places.setMenu(self._menu)
        compare = button("Co&mpare", self._compare)
        compare.setToolTip("Hold Ctrl to select several tests")
        buttons = row(
            button("&Review", self._review, "main"),
            compare,
            button("Open an &archive, log or table…", lambda: application.browse(self)),
            STRETCH,
            places,
        )
        self.setLayout(column(self.lines, buttons, margin=8))
        self.searching = self._again = False
        self._found: list[Line] = []
        self._gone = gone = threading.Event()
        self.destroyed.connect(lambda: gone.set())
        self._timer = QTimer(self, interval=300)
        self._timer.timeout.connect(self._show_so_far)

    def search(self) -> None:
        if self.searching:
            self._again = True
            return
        self.searching, self._again, self._found = True, False, []
        found, gone, rigs = self._found, self._gone, preferences.recent_rigs()
        places = [folders.home() / "archives", *_paths("archive_folders"), *_paths("recent_archives")]

        def read() -> None:
            from daq.archive.listing import folders_of, list_archives
            from daq.kinds.pump.guarantee import listed_guarantee
            from daq.kinds.registry import KINDS

            titles = {kind.name: kind.title.removesuffix(" test") for kind in KINDS}
            for each in list_archives([*places, *folders_of(rigs)]):
                if gone.is_set():
                    return
                found.append(_line(each, titles, listed_guarantee(each.guarantee)))

        self._timer.start()
        when_done(self, in_background(read), lambda _: self._finished(), self._finished)

    def _show_so_far(self) -> None:
        if not self.searching or len(self._found) > len(self.lines.lines):
            # By name within a minute, so that a continued test stands above its own first part.
            found = sorted(self._found[:], key=lambda line: (line.cells[0], line.key.stem), reverse=True)
            self.lines.display(found)

    def _finished(self) -> None:
        self._timer.stop()
        self.searching, self.lines.empty = False, "No tests yet"
        self._show_so_far()
        if self._again:
            self.search()

    def _review(self) -> None:
        if chosen := self.lines.selected or [line.key for line in self.lines.shown[:1]]:
            self.application.review(chosen[0])
        else:
            say(self, "There is no test to review. Record one, or watch a simulated one.", "warning")

    def _compare(self) -> None:
        if len(chosen := self.lines.selected) > 1:
            self.application.review(chosen[0], chosen[1:])
        else:
            say(self, "Select two tests or more first: hold Ctrl and click each.", "warning")

    def _list_folders(self) -> None:
        self._menu.clear()
        self._menu.addAction(
            f"{folders.home() / 'archives'}, and each rig's own".replace("&", "&&")
        ).setEnabled(False)
        for folder in _paths("archive_folders"):
            words = f"Stop searching {folder}".replace("&", "&&")
            self._menu.addAction(words, partial(self._set_folder, folder, False))
        self._menu.addAction("Add a folder…", self._choose_folder)

    def _choose_folder(self) -> None:
        choose_files(self, "Also search", "", lambda chosen: self.add_folder(chosen[0]), mode="folder")

    def add_folder(self, folder: Path) -> None:
        self._set_folder(folder.absolute(), True)

    def _set_folder(self, folder: Path, searched: bool) -> None:
        others = [each for each in _paths("archive_folders") if each != folder]
        _keep("archive_folders", others + [folder] * searched)
        self.search()
