"""Which channels are calibrated, and where a calibration or a zero check begins."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from calibrations.errors import CalibrationError
from calibrations.procedures import TITLES, Range, mass_lifted
from calibrations.record import NOMINAL
from daq.calibration.fitting import methods, procedure_for, usual_range
from daq.errors import InputError
from daq.link.commands import ReleaseChannel, SaveCalibration
from daq.link.live import LiveTest
from daq.model import units
from desk.calibration.job import Job, nominal, present_range
from gui import preferences, theme
from gui.calibration.history_view import HistoryView
from gui.calibration.parts import form, step_button
from gui.calibration.signing import SigningForm
from gui.text_table import TextTable
from gui.widgets import Dropdown, QuantityEdit, Status, column, holding, label, named, row
from gui.work import attempt, in_background, say, when_done

_STATES = {
    "held": "▲ out of service",
    "damaged": "✖ blank: history damaged",
    "unused": "▲ no longer fits",
    "range": "▲ range changed",
    "void": "▲ void",
    "overdue": "▲ overdue",
    "outside": "▲ outside its range",
}
_IN_PLACE = (
    "The pump gives the load, so go only as high as it can. The present scale guards it until you finish."
)
_NEEDS = {
    "dpt": "You need the air pump, and a gauge or the hand-held communicator.",
    "ppt": "You need the air pump, and a gauge or the hand-held communicator.",
    "dpt-manometer": "You need the air pump and the mercury manometer.",
    "load-cell": "You need the standard weights, and both vessels empty.",
    "torque": _IN_PLACE,
    "speed": _IN_PLACE,
    "flowmeter": _IN_PLACE,
    NOMINAL: "The instrument's own range is taken on trust.",
}
_ORDERS = ("Left and right in turn", "All left, then all right")
NOMINAL_DAYS = 365


class Overview(QWidget):
    begun = Signal(object)  # the Job

    def __init__(self, test: LiveTest) -> None:
        super().__init__()
        self.test = test
        self.names = [name for name in test.rig.channels if methods(test, name)]
        self.table = TextTable("Channels", ["Channel", "Calibrated", "Valid until", "State"], wide=0)
        self.warning = Status(wrap=True)
        self.method = named(Dropdown(), "Procedure")
        self.low, self.high = QuantityEdit("1", "Bottom of the range"), QuantityEdit("1", "Top of the range")
        self.order = named(Dropdown(), "Order of the weights")
        self.order.addItems(_ORDERS)
        self.order.setCurrentIndex(preferences.settings().value("calibration/side_by_side") == "yes")
        self.high.textChanged.connect(self._show_lifting)
        self._to = label("to")
        self._range_label, self.needs = label(), label("", "dim", wrap=True)
        self.signing: SigningForm | None = None
        self._signing_place = column()
        self.begin = step_button("", self._begin, "main")
        self.check = step_button("Check the &zero", lambda: self._start(Job.zero_check), "main")
        self.put_back = step_button("Put it &back in service", self._put_back, "main")
        self.history = HistoryView(test)
        choices = self._choices = form(("&Procedure", self.method))
        choices.addRow(self._range_label, row(self.low, self._to, self.high))
        choices.addRow("&Weights", self.order)
        start = column(choices, self._signing_place, self.needs, row(self.begin, self.check))
        left = column(label("Choose a channel", "heading"), self.table, self.warning, self.put_back, start)
        left.setStretchFactor(self.table, 1)
        side = holding(left)
        side.setFixedWidth(round(490 * theme.text_scale()))
        layout = row(side, self.history)
        layout.setSpacing(12)
        self.setLayout(layout)
        self._shown: object = None
        self.table.itemSelectionChanged.connect(self._channel_chosen)
        self.method.currentIndexChanged.connect(self._method_chosen)
        self.table.display([self._cells(name) for name in self.names])
        self.table.selectRow(0)

    @property
    def channel(self) -> str:
        return self.names[max(self.table.currentRow(), 0)]

    def choose(self, channel: str) -> None:
        self.table.selectRow(self.names.index(channel))

    def refresh(self) -> None:
        channel = self.channel
        self.table.display([self._cells(name) for name in self.names])
        words = next(iter(self._amiss(channel).values()), "")
        self.warning.display(words, "warning")
        self.warning.setVisible(bool(words) and "damaged" not in self._amiss(channel))
        self.put_back.setVisible(channel in self.test.status.held)
        known = channel, self.test.status.calibrations.get(channel), "void" in self._amiss(channel)
        if known != self._shown:
            self._shown = known
            self.history.open(channel)

    def _amiss(self, name: str) -> dict[str, str]:
        found = self.test.status.calibration_warnings.get(name, {})
        standing = {each.key: each.text for each in self.test.status.alarms}
        ranged = {"range": standing.get(f"range:{name}", "")}
        if name in self.test.status.held:  # its wizard went with a window that was lost
            ranged["held"] = (
                "Its calibration was not finished. Make sure that its sensor sees the process again."
            )
        return {cause: words for cause in _STATES if (words := (found | ranged).get(cause))}

    def _put_back(self) -> None:
        when_done(self, self.test.send(ReleaseChannel(self.channel)))

    def _cells(self, name: str) -> tuple[str, ...]:
        made = self.test.status.calibrations.get(name)
        sound = (
            "● rig file's scale"
            if not made
            else "● nominal span"
            if made.procedure == NOMINAL
            else "✔ in force"
        )
        dates = [f"{each:%Y-%m-%d}" for each in (made.when, made.valid_until)] if made else ["–", "–"]
        return (
            self.test.channels[name].label,
            *dates,
            next((_STATES[cause] for cause in self._amiss(name)), sound),
        )

    def _channel_chosen(self) -> None:
        if self.table.selected is None:
            return
        self.method.blockSignals(True)
        self.method.clear()
        for name in methods(self.test, self.channel):
            self.method.addItem(TITLES[name], name)
        self.method.blockSignals(False)
        self._method_chosen()
        self.refresh()

    def _method_chosen(self) -> None:
        test, channel, method = self.test, self.channel, self.method.currentData()
        ranged = method == NOMINAL or test.rig.channels[channel].si == "Pa"
        limits = present_range(test, channel) if ranged else usual_range(test, channel, method)
        for edit, end in zip((self.low, self.high), limits or (None, None), strict=True):
            edit.unit = preferences.shown(test.channels[channel].unit)
            edit.setPlaceholderText(units.symbol(edit.unit))
            edit.set_value(end)
        self.low.setVisible(ranged)
        self._to.setVisible(ranged)
        self._range_label.setText("Its range" if ranged else "Up to")
        self._choices.setRowVisible(self.order, method == "load-cell")
        self.needs.setText(_NEEDS[method])
        self.begin.setText("Put it in for&ce" if method == NOMINAL else "&Calibrate")
        if self.signing:
            self.signing.hide()
            self.signing.deleteLater()
        self.signing = SigningForm(test, channel, NOMINAL_DAYS, measured=False) if method == NOMINAL else None
        if self.signing:
            self._signing_place.addWidget(self.signing)

    def _show_lifting(self) -> None:
        for index, words in enumerate(_ORDERS if self.method.currentData() == "load-cell" else ()):
            try:
                made = procedure_for(
                    self.test, self.channel, "load-cell", (0, self.high.value()), bool(index)
                )
                self.order.setItemText(index, f"{words}: {mass_lifted(made):.0f} kg to lift")
            except (InputError, CalibrationError):  # it is being typed
                self.order.setItemText(index, words)

    def _limits(self) -> Range:
        return 0.0 if self.low.isHidden() else self.low.value(), self.high.value()

    def _begin(self) -> None:
        test, channel, method = self.test, self.channel, self.method.currentData()
        if signing := self.signing:

            def save() -> None:
                made = nominal(test, channel, self._limits(), signing.signature())
                saving = test.send(SaveCalibration(made))
                when_done(self, saving, lambda _: say(self, "The nominal span is in force.", "good"))

            if not attempt(self, save):
                signing.take_focus()
        else:
            side_by_side = bool(self.order.currentIndex())
            preferences.settings().setValue("calibration/side_by_side", "yes" if side_by_side else "no")
            attempt(self, lambda: self._start(Job.calibration, method, self._limits(), side_by_side))

    def _start(self, make: Callable[..., Job], *settings: object) -> None:
        say(self, "")
        when_done(self, in_background(partial(make, self.test, self.channel, *settings)), self.begun.emit)
