"""One row of the alarm table as a form."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtWidgets import QCheckBox, QGridLayout, QLineEdit, QWidget

from daq.model import units
from daq.record import ChannelInfo
from daq.rig.alarm_rows import LEVELS, typed_row
from daq.rig.control import AlarmSettings
from gui.widgets import Dropdown, label

_TEXTS = {
    "name": ("Name", ""),
    "warn": ("Warn at", "Leave empty for no warning"),
    "trip": ("Trip at", "A trip stops the pump. Leave empty for a warning only"),
    "delay": ("Delay", "How long the value must be past the level"),
    "hysteresis": ("Hysteresis", "How far back the value must come to end the alarm"),
    "grace": ("Grace", "The time after a start in which the alarm does not apply"),
    "loss_delay": ("Signal loss", "How long the signal may be bad before an interlock trips"),
    "swing_over": ("Swing over", "Watch the highest minus the lowest value over this time"),
}
_CHOICES = {"channel": "Channel", "when": "When", "minus": "Minus"}
_TICKS = {
    "enabled": "In use",
    "while_running": "Only while the pump runs",
    "sound": "Sound",
    "latching": "A trip needs acknowledging",
}
_LINES = (
    ("name",), ("channel", "when"), ("warn", "trip"), ("delay", "hysteresis"), ("grace", "loss_delay"),
    ("minus", "swing_over"), ("enabled", "while_running"), ("sound", "latching"),
)  # fmt: skip


class RowForm(QWidget):
    def __init__(self, channels: Mapping[str, ChannelInfo]) -> None:
        super().__init__()
        self._units = {name: info.unit for name, info in channels.items()}
        self.texts = {key: QLineEdit(maxLength=80) for key in _TEXTS}
        for key, (_, hint) in _TEXTS.items():
            self.texts[key].setToolTip(hint)
        self.choices = {key: Dropdown(minimumContentsLength=8) for key in _CHOICES}
        self.ticks = {key: QCheckBox(text) for key, text in _TICKS.items()}
        self.choices["minus"].addItem("nothing", "")
        for when in ("above", "below"):
            self.choices["when"].addItem(when, when)
        for key in ("channel", "minus"):
            for name, info in channels.items():
                self.choices[key].addItem(info.label, name)
        self.choices["channel"].currentIndexChanged.connect(self._show_units)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(4)
        grid.setColumnStretch(1, 3)
        grid.setColumnStretch(3, 2)
        for line, keys in enumerate(_LINES):
            for side, key in enumerate(keys):
                if key in self.ticks:
                    grid.addWidget(self.ticks[key], line, 2 * side, 1, 2)
                    continue
                field: QWidget = self.texts[key] if key in _TEXTS else self.choices[key]
                caption = label(_TEXTS[key][0] if key in _TEXTS else _CHOICES[key])
                caption.setBuddy(field)
                grid.addWidget(caption, line, 2 * side)
                grid.addWidget(field, line, 2 * side + 1, 1, 3 if len(keys) == 1 else 1)
        self.display(None)

    def display(self, row: AlarmSettings | None) -> None:
        table = row.to_table() if row else {}
        for key, edit in self.texts.items():
            edit.setText(str(table.get(key, "")))
        for key, box in self.choices.items():
            box.setCurrentIndex(box.findData(table[key]) if key in table else 0)
        for key, tick in self.ticks.items():
            tick.setChecked(table.get(key, AlarmSettings.model_fields[key].default))
        self._show_units()
        self._displayed = self._fields()

    @property
    def edited(self) -> bool:
        return self._fields() != self._displayed

    def row(self) -> AlarmSettings:
        """Raises InputError."""
        return typed_row(self._fields(), self._units)

    def _fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = {key: edit.text().strip() for key, edit in self.texts.items()}
        fields |= {key: box.currentData() or "" for key, box in self.choices.items()}
        return fields | {key: tick.isChecked() for key, tick in self.ticks.items()}

    def _show_units(self) -> None:
        unit = units.symbol(self._units.get(self.choices["channel"].currentData(), "1"))
        for key, edit in self.texts.items():
            default = AlarmSettings.model_fields[key].default
            if key in LEVELS:
                edit.setPlaceholderText(f"none ({unit})" if unit else "none")
            elif key != "name":
                edit.setPlaceholderText("none (s)" if default is None else f"{default:g} s")
