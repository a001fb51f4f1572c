"""Light and dark. A widget asks for a look by its `role` and `level` properties."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPalette, QPen
from PySide6.QtWidgets import QApplication

from daq.model.figures import COLOURS
from gui.preferences import settings

THEMES = ("system", "light", "dark")
# Colour never stands alone: each level has its sign.
# "calm" is for what needs nobody, and "aside" for what is suspended on purpose.
SIGNS = {
    "good": "✔", "done": "✔", "waiting": "◌", "warning": "▲", "bad": "✖", "info": "●", "aside": "◇",
    "calm": "",
}  # fmt: skip
TEXT_SIZES = {"Normal": "1", "Large": "1.15", "Larger": "1.3"}

_LIGHT = {
    "window": "#f2f3f5", "base": "#ffffff", "text": "#15181c", "dim": "#565e68", "line": "#c9ced6",
    "button": "#fbfbfc", "good": "#d3f0e4", "warning": "#ffe9b3", "info": "#dcecf8", "waiting": "#e4e7eb",
    "focus": "#cfe5f7", "accent": "#0072b2", "fluid": "#a9cde6", "aside": "#e6def5", "hands": "#f6f0df",
    "done": "#1b7a4d", "bad": "#b3261e", "on colour": "#ffffff",
}  # fmt: skip
_DARK = {
    "window": "#23272d", "base": "#16191d", "text": "#eceff3", "dim": "#a5aeb9", "line": "#454c56",
    "button": "#353b44", "good": "#14503c", "warning": "#634a05", "info": "#173d59", "waiting": "#333941",
    "focus": "#1d4f74", "accent": "#56b4e9", "fluid": "#2b5a7c", "aside": "#3d3259", "hands": "#322e20",
    "done": "#1b7a4d", "bad": "#b3261e", "on colour": "#ffffff",
}  # fmt: skip
_DARK_SERIES = ("#56b4e9", "#ff8a3d", "#2fcf9f", "#e79bc6", "#f0c23c", "#a9d8f5", "#c9a768", "#a0a0a0")
_STYLE = """
QLabel[level] {{ border-radius: 4px; padding: 3px 7px; }}
QLabel[level="good"] {{ background: {good}; }}
QLabel[level="warning"] {{ background: {warning}; }}
QLabel[level="info"] {{ background: {info}; }}
QLabel[level="waiting"] {{ background: {waiting}; }}
QLabel[level="aside"] {{ background: {aside}; }}
QLabel[level="calm"] {{ color: {dim}; }}
QLabel[level="calm"][role="finding"] {{ color: {text}; }}
QLabel[level="done"] {{ background: {done}; color: white; font-weight: bold; }}
QLabel[level="bad"] {{ background: {bad}; color: white; font-weight: bold; }}
QMenuBar QLabel[level] {{ padding: 1px 7px; }}
QLabel[role="dim"] {{ color: {dim}; }}
QLabel[role="heading"] {{ font-weight: bold; }}
QLabel[role="title"] {{ font-size: {pt17}; font-weight: bold; }}
QLabel[role="step"] {{ font-size: {pt12}; }}
QLabel[role="finding"], #side QComboBox, QPushButton[role="option"] {{ font-size: {pt10}; }}
QLineEdit[role="stepped"] {{ font-size: {pt12}; }}
QLabel[role="readout"] {{ font-size: {pt23}; font-weight: bold; }}
QFrame[role="card"] {{ background: {base}; border: 1px solid {line}; border-radius: 5px; }}
QFrame[role="hands"] {{ background: {hands}; border-radius: 4px; }}
QGroupBox[role="control"] {{ border: none; border-top: 1px solid {line}; }}
#side QPushButton {{ min-height: 26px; }}
QPushButton[role="option"] {{ background: {button}; border: 1px solid {line}; border-radius: 3px;
    padding: 5px 8px; }}
QPushButton[role="option"]:checked {{ background: {focus}; border-color: {accent}; }}
QPushButton[role="act"] {{ background: {accent}; color: {base}; font-size: {pt17}; font-weight: bold;
    border-radius: 7px; padding: 6px 18px; }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{
    width: 12px; height: 12px; background: {base}; border: 1px solid {dim}; }}
QTabWidget::pane {{ background: {window}; border: 1px solid {line}; }}
QTabBar::tab {{ color: {dim}; padding: 4px 9px 2px; border-bottom: 3px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; background: {info}; border-bottom-color: {accent}; }}
QTabBar::tab:selected:focus {{ border-bottom-color: {text}; }}
QMenu {{ background: {base}; border: 1px solid {dim}; }}
QMenu::item:selected:enabled {{ background: {info}; color: {text}; }}
QPushButton:focus, QComboBox:focus {{ background-color: {focus}; }}
QPushButton[role="main"] {{ font-weight: bold; min-height: 30px; }}
QPushButton[role="stop"] {{ background: #c5160b; color: white; font-size: {pt17}; font-weight: bold;
    border: 3px solid #ffd21f; border-radius: 7px; padding: 6px 18px; }}
QPushButton[role="stop"]:pressed {{ background: #7d0d06; }}
QPushButton[role="stop"]:focus {{ border-color: {text}; }}
"""
_colours = dict(_LIGHT)


def colour(name: str) -> QColor:
    return QColor(_colours[name])


def pen(name: str, width: float) -> QPen:
    return QPen(colour(name), width, c=Qt.PenCapStyle.FlatCap, j=Qt.PenJoinStyle.RoundJoin)


def series_colour(group: int) -> QColor:
    return QColor((_DARK_SERIES if _colours == _DARK else COLOURS)[group % len(COLOURS)])


def chosen_theme() -> str:
    return str(settings().value("theme", "system"))


def choose_theme(name: str) -> None:
    settings().setValue("theme", name)
    apply_theme()


def chosen_text_size() -> str:
    size = str(settings().value("text_size", "1"))
    return size if size in TEXT_SIZES.values() else "1"


def choose_text_size(size: str) -> None:
    settings().setValue("text_size", size)
    apply_theme()


def text_scale() -> float:
    return float(chosen_text_size())


def apply_theme() -> None:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    system_is_dark = app.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _colours.update(_DARK if {"dark": True, "light": False}.get(chosen_theme(), system_is_dark) else _LIGHT)
    palette, role = QPalette(colour("button"), colour("window")), QPalette.ColorRole
    for each in (role.WindowText, role.Text, role.ButtonText, role.ToolTipText):
        palette.setColor(each, colour("text"))
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor("#8a919b"))
    for each, name in (
        (role.Base, "base"),
        (role.AlternateBase, "window"),
        (role.ToolTipBase, "base"),
        (role.PlaceholderText, "dim"),
    ):
        palette.setColor(each, colour(name))
    palette.setColor(role.Highlight, QColor(COLOURS[0]))
    palette.setColor(role.HighlightedText, QColor("white"))
    palette.setColor(role.Link, series_colour(0))
    app.setStyle("Fusion")
    app.setPalette(palette)
    font, scale = app.font(), text_scale()
    if app.property("usual_points") is None:
        app.setProperty("usual_points", font.pointSizeF())
    font.setPointSizeF(app.property("usual_points") * scale)
    app.setFont(font)
    sizes = {f"pt{points}": f"{points * scale:.1f}pt" for points in (10, 12, 17, 23)}
    app.setStyleSheet(_STYLE.format(**_colours, **sizes))
