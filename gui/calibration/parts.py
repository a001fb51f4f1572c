"""Small parts that the calibration screens share."""

from collections.abc import Callable
from typing import Any

from PySide6.QtWidgets import QFormLayout, QPushButton, QWidget

from gui.widgets import button


def step_button(text: str, pressed: Callable[[], Any], role: str = "") -> QPushButton:
    """Enter presses it, while it has the focus."""
    made = button(text, pressed, role)
    made.setAutoDefault(True)
    return made


def form(*rows: tuple[str, QWidget]) -> QFormLayout:
    layout = QFormLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setVerticalSpacing(4)
    layout.setHorizontalSpacing(10)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in rows:
        layout.addRow(name, field)
    return layout
