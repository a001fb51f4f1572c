"""Amplitude by time and frequency."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF

from analysis.pulsation import Spectrogram
from daq.model import units
from daq.model.figures import Axis, Figure
from gui import preferences
from gui.charts.figure_view import FigureView

_COLOURS = pg.colormap.get("viridis").getLookupTable(nPts=256)


class SpectrogramView(FigureView):
    """Colour follows the square root of amplitude, so that weak harmonics show."""

    def __init__(self) -> None:
        self.image = pg.ImageItem(axisOrder="col-major", lut=_COLOURS)
        super().__init__()
        self.draw(Figure("Spectrogram", Axis("Time", "s"), Axis("Frequency", "Hz")))

    def restyle(self) -> None:
        super().restyle()
        self.addItem(self.image)

    def display(self, history: Spectrogram | None, unit: str = "Pa") -> None:
        title = "Spectrogram"
        self.image.setVisible(history is not None)
        if history is not None:
            time, frequency, amplitude = history
            top = float(amplitude.max())
            self.image.setImage(np.sqrt(amplitude / (top or 1.0)), levels=(0, 1))
            hop = time[1] - time[0] if len(time) > 1 else 1.0
            step = frequency[1] if len(frequency) > 1 else 1.0
            self.image.setRect(QRectF(time[0] - hop / 2, -step / 2, hop * len(time), step * len(frequency)))
            title += f", yellow {units.show(top, preferences.shown(unit), 2)}"
        self.show_title(title)
