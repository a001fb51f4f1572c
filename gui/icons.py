"""Line icons, as SVG paths on a grid of 24, and the program's own."""

from functools import cache
from pathlib import Path

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

PROGRAM = Path(__file__).with_name("slurrydaq.svg")
GREY = "#838d9a"  # shows on both themes
_RING = "M12 2.5a9.5 9.5 0 1 0 .01 0z"
PATHS = {
    "stopped": "M6 6h12v12H6z",
    "ramping": "M2 19h5L17 6h5",
    "settling": "M2 13C4 0 6 0 8 12s4 6 6 1 4-1 8-1",
    "steady": "M3 9h18M3 15h18",
    "taken": "M3 13l6 6L21 5",
    "finished": "M5 22V3h14l-3 5 3 5H5",
    "paused": "M8 4v16M16 4v16",
    "unknown": "M7 8a5 5 0 1 1 7 4.6c-1.5 .8-2 1.6-2 3.4M12 21v.1",
    "warning": "M12 3L1.5 21h21zM12 10v5M12 18v.1",
    "run": "M4 19a10 10 0 1 1 16 0zM12 14l4-6",
    "points": "M3 4h18v16H3zM3 10h18M3 15h18M10 4v16",
    "results": "M3 3v18h18M7 7c6 0 10 3 13 10",
    "plan": "M9 6h12M9 12h12M9 18h12M3 6h2M3 12h2M3 18h2",
    "pulsation": "M1 12h4l3-8 5 16 3-8h7",
    "alarms": "M4 18h16l-2-3V9A6 6 0 0 0 6 9v6zM10 21h4",
    "calibrate": "M7 9h10l3 12H4zM12 3a3 3 0 1 0 .01 0z",
    "instruments": "M2 6h20v12H2zM6 10h7v4H6zM18 12v.1",
    "events": _RING + "M12 7v5l4 3",
    "bench": "M3 11v10l18-10v10zM12 16V5M7 5h10",
    "job": "M5 4h14v18H5zM9 2h6v4H9zM9 12h6M9 17h6",
    "start": "M7 4l13 8-13 8z",
    "more": "M12 4v16M4 12h16",
    "less": "M4 12h16",
    "take": "M12 6a6 6 0 1 0 .01 0zM12 1v7M12 16v7M1 12h7M16 12h7",
    "save": "M12 3v12M7 10l5 5 5-5M4 17v4h16v-4",
}


@cache
def _renderer(name: str, colour: str) -> QSvgRenderer:
    return QSvgRenderer(
        QByteArray(
            f'<svg viewBox="0 0 24 24"><path d="{PATHS[name]}" fill="none" stroke="{colour}" '
            'stroke-width="2.4" stroke-linecap="round" stroke-linejoin="round"/></svg>'.encode()
        )
    )


def paint_icon(painter: QPainter, name: str, area: QRectF, colour: QColor) -> None:
    _renderer(name, colour.name()).render(painter, area)


def _rendered(renderer: QSvgRenderer, sizes: tuple[int, ...]) -> QIcon:
    made = QIcon()
    for size in sizes:
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        made.addPixmap(pixmap)
    return made


def icon(name: str, colour: str = GREY) -> QIcon:
    return _rendered(_renderer(name, colour), (16, 48))


def program_icon() -> QIcon:
    return _rendered(QSvgRenderer(str(PROGRAM)), (16, 32, 48, 128))
