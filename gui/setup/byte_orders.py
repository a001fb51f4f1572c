"""A register's live value under each byte order, to be compared with the instrument's display."""

import math
from collections.abc import Mapping
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QSizePolicy, QWidget

from daq.model import units
from drivers.modbus.registers import ORDERS, Order
from gui.widgets import button, column, label, row


class ByteOrders(QWidget):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.buttons = {order: button("", partial(self.chosen.emit, order)) for order in ORDERS}
        for each in self.buttons.values():
            each.setCheckable(True)
            each.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # or they would jitter
        words = label("Byte order: press the value that the instrument's own display shows.")
        self.setLayout(column(words, row(*self.buttons.values())))
        self.hide()

    def display(self, values: Mapping[Order, float], unit: str, in_use: str) -> None:
        if len(values) == 2:  # one register has no word order
            in_use = {"CDAB": "ABCD", "DCBA": "BADC"}.get(in_use, in_use)
        for order, each in self.buttons.items():
            number = units.from_si(values[order], unit) if order in values else math.nan
            shown = f"{number:.6g} {units.symbol(unit)}".strip() if math.isfinite(number) else "not a number"
            each.setText(f"{shown}\n{order}{', in use' * (order == in_use)}")
            each.setChecked(order == in_use)
            each.setVisible(order in values)
        self.setVisible(bool(values))
