"""An archive worked out again with later calibrations, into a new file."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QWidget

from calibrations.fit import shift
from calibrations.history import History
from calibrations.record import Calibration
from daq.archive.reading import Archive
from daq.calibration import listing
from desk.calibration import recomputing
from gui.calibration.parts import form
from gui.progress import ProgressLine
from gui.reporting import ask_where
from gui.widgets import STRETCH, Dropdown, Status, button, column, holding, label, row, scrolling
from gui.window import Window, choose_files, open_beside
from gui.work import in_background, when_done

# The calibrations that would change a channel, and the one in force
Offer = tuple[list[Calibration], Calibration | None]


def open_recompute(
    parent: QWidget, archive: Archive, then: Callable[[Path], Any] | None = None
) -> "RecomputeWindow":
    """`then` opens the new archive, if the operator asks for that."""
    window = RecomputeWindow(parent, archive, then)
    open_beside(window, parent)
    return window


class RecomputeWindow(Window):
    def __init__(self, parent: QWidget | None, archive: Archive, then: Callable[[Path], Any] | None) -> None:
        super().__init__(f"Recompute {archive.path.name}", "recompute", parent)
        self.archive, self.written = archive, Path()
        self.choices: dict[str, Dropdown] = {}
        self.source, self.finding = label("", "dim", wrap=True), Status(wrap=True)
        self._list = scrolling(QWidget())
        self.go = button("&Recompute into a new file…", self._choose_file, "main")
        self.job = ProgressLine("Recomputing", self.go)
        self.open_it = button("&Open it", lambda: then and then(self.written), "main")
        self._may_open = then is not None
        words = (
            "Channels, derived values and points are worked out again from the raw readings. "
            "Your decisions about points are kept, and this archive is not changed."
        )
        elsewhere = button("&Look in another folder…", self._choose_folder)
        layout = column(
            label(words, "step", wrap=True), self.finding, self._list, self.source,
            row(elsewhere, STRETCH, self.job, self.open_it, self.go),
        )  # fmt: skip
        layout.setStretchFactor(self._list, 1)
        self.fill(layout, (760, 400))
        self.open_it.hide()
        self.look_in(archive.rig.calibration_folder)

    def look_in(self, folder: Path) -> None:
        self.source.setText(f"Calibrations from {folder}")
        self.finding.display("Reading the calibrations…", "waiting")
        self.go.setEnabled(False)
        when_done(self, in_background(lambda: _offers(self.archive, History(folder))), self._offer)

    def write(self, out: Path) -> None:
        def done(_: object) -> None:
            self.written = out
            self.open_it.setVisible(self._may_open)
            self.finding.display(f"Written to {out}.", "good")

        chosen = [each.currentData() for each in self.choices.values() if each.currentData()]
        self.open_it.hide()
        self.job.run(
            lambda progress: in_background(
                lambda: recomputing.recompute(self.archive, chosen, out, progress)
            ),
            done,
        )

    def _offer(self, found: tuple[dict[str, Offer], list[str]]) -> None:
        offers, notes = found
        self.choices = {name: Dropdown() for name in offers}
        for name, (usable, in_force) in offers.items():
            box = self.choices[name]
            box.addItem("as recorded", None)
            for each in reversed(usable):
                box.addItem(self._words(each), each)
                if each == in_force:
                    box.setCurrentIndex(box.count() - 1)
        rows = form()
        for name, box in self.choices.items():
            rows.addRow(label(self.archive.channels[name].label), box)
        self._list.setWidget(
            holding(column(rows, *(label(note, "dim", wrap=True) for note in notes), STRETCH))
        )
        self.go.setEnabled(bool(offers))
        if offers:
            self.finding.display(
                "Choose a calibration for each channel. Those now in force are chosen already."
            )
        else:
            self.finding.display(
                "No calibration in this folder would change the archive. Calibrate first, or look in the "
                "folder that lies beside the rig file and ends in -calibrations.",
                "warning",
            )

    def _words(self, made: Calibration) -> str:
        words = f"{made.when:%Y-%m-%d %H:%M} by {made.who[:30]}"
        stored = self.archive.logbook.calibration_at(made.channel, self.archive.duration)
        if not stored or stored["id"] == made.id:
            return words
        moved = shift(made, Calibration.from_dict(stored), made.covered)
        return f"{words}: {listing.shift_words(moved, self.archive.channels[made.channel].unit)}"

    def _choose_folder(self) -> None:
        choose_files(
            self, "The rig's folder of calibrations", "", lambda paths: self.look_in(paths[0]), mode="folder"
        )

    def _choose_file(self) -> None:
        path = self.archive.path
        ask_where(self, "Archives (*.h5)", path.with_stem(f"{path.stem}-recomputed"), self.write)


def _offers(archive: Archive, history: History) -> tuple[dict[str, Offer], list[str]]:
    offers: dict[str, Offer] = {}
    notes: list[str] = []
    for name in (each for each in history.channels() if each in archive.rig.channels):
        found = listing.ChannelHistory.read(history, name)
        objections = {each.id: recomputing.change_by(archive, each).objection for each in found.calibrations}
        if usable := [each for each in found.calibrations if not objections[each.id]]:
            offers[name] = usable, found.in_force
        if found.in_force and (objection := objections.get(found.in_force.id)):
            notes.append(
                f"{archive.channels[name].label}: the calibration in force is not offered, as {objection}."
            )
        notes += found.damaged
    return offers, notes
