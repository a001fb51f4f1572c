"""Which input each channel is read from, and what it reads just now."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QLineEdit

from daq.errors import InputError
from daq.setup.draft import Draft
from daq.setup.trial import Trial
from gui.instruments.readings import advice, raw_words, value_words
from gui.setup.byte_orders import ByteOrders
from gui.setup.channel_fields import channel_fields, source_words
from gui.setup.faults import in_labels
from gui.setup.field import Field
from gui.setup.instruments.modbus import byte_order
from gui.setup.tabs import ListTab, Owner
from gui.widgets import Status, button, named

START, STOP = "Show &live readings", "Stop &live readings"


class ChannelsTab(ListTab):
    key, noun, headings = "channels", "channel", ("Channel", "From", "Reads")

    def __init__(self, owner: Owner) -> None:
        super().__init__(
            owner,
            "Say where each signal is wired, and compare its live reading with the instrument's display.",
        )
        self.new_unit = named(QLineEdit(), "Unit of the new channel")
        self.new_unit.setPlaceholderText("Its unit, such as kPa")
        self.new_unit.returnPressed.connect(self.add_button.click)
        self.adding.insertWidget(1, self.new_unit)
        self._switch = button(START, lambda: self.stop_reading() if self._live else self._start(), "main")
        self.left.insertWidget(1, self._switch)
        self.reading = Status("step", wrap=True)
        self.right.insertWidget(1, self.reading)
        self.orders = ByteOrders()
        self.orders.chosen.connect(self._choose_order)
        self.right.insertWidget(2, self.orders)
        self._live = False
        self._asked_for = ""  # the draft's text when readings were last started
        self._sources: dict[str, tuple[str, str]] = {}  # each one's label, and what it comes from
        self._timer = QTimer(self, interval=250)
        self._timer.timeout.connect(self._show_readings)

    def cells(self, name: str) -> tuple[str, ...]:
        trial = self.owner.tryout.reading
        if not (self._live and trial and trial.rig.text == self._asked_for and name in trial.rig.channels):
            return *self._sources[name], ""
        reading, unit = trial.read(name), trial.rig.channels[name].unit
        return *self._sources[name], "▲ see why" if trial.trouble(name) else value_words(reading, unit)

    def fields(self, name: str) -> list[Field]:
        return channel_fields(self.owner.draft, name)

    def add(self, label: str) -> str:
        if not (unit := self.new_unit.text().strip()):
            raise InputError("Type the new channel's unit too, such as kPa, L/s, rpm or degC.")
        name = self.owner.draft.add_channel(label, unit)
        self.new_unit.clear()
        return name

    def remove(self, draft: Draft, name: str) -> list[str]:
        return draft.remove_channel(name)

    def reload(self) -> None:
        draft = self.owner.draft
        self._sources = {
            name: (label, source_words(draft, name)) for name, label in draft.labels("channels").items()
        }
        if self._live and draft.text != self._asked_for:
            self._start()
        super().reload()

    def show_chosen(self) -> None:
        super().show_chosen()
        self._show_readings()

    def stop_reading(self) -> None:
        self._live = False
        self._switch.setText(START)
        self._timer.stop()
        self.owner.tryout.stop()
        self._show_readings()

    def _start(self) -> None:
        draft, self._live = self.owner.draft, True
        self._asked_for = draft.text
        self._started = self.owner.tryout.read(draft.text, draft.path)
        self._switch.setText(STOP)
        self._timer.start()

    def _choose_order(self, order: str) -> None:
        draft = self.owner.draft
        draft.put(byte_order(draft, self.list.current).keys(()), order)
        self.owner.edited()

    def _show_orders(self, trial: Trial | None) -> None:
        draft, name = self.owner.draft, self.list.current
        if not (self._live and draft.type_of(draft.get("channels", name, "instrument")) == "modbus"):
            self.orders.hide()
        elif trial and trial.rig.text == self._asked_for and (found := trial.by_order(name)):
            self.orders.display(*found)
        elif self._started.done() and (not trial or trial.trouble(name)):
            self.orders.hide()  # but not for the moment that a restart takes, or the form would jump

    def _show_readings(self) -> None:
        self.list.display_keyed({name: self.cells(name) for name in self._sources})
        name, trial = self.list.current, self.owner.tryout.reading
        self._show_orders(trial)
        if not self._live:
            self.reading.display("Live readings are off. They only read: nothing moves.", "waiting")
        elif self._started.done() and (error := self._started.exception()):
            self.reading.display(f"No readings. {self.owner.in_words(str(error))}", "warning")
        elif not (trial and trial.rig.text == self._asked_for and name in trial.rig.channels):
            self.reading.display("Connecting…", "waiting")
        elif trouble := trial.trouble(name):
            self.reading.display(in_labels(trouble, self.owner.draft.labels("instruments")), "warning")
        else:
            channel, reading = trial.rig.channels[name], trial.read(name)
            raw = raw_words(reading, channel, trial.raw_units[name])
            if reading.good:
                scaled = raw and not channel.pair and trial.raw_units[name] != channel.si
                scale = f", from {raw} with no calibration" if scaled else ""
                self.reading.display(value_words(reading, channel.unit) + scale, "good")
            else:
                self.reading.display(f"{raw}: {advice(reading)}" if raw else advice(reading), "warning")
