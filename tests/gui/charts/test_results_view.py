import numpy as np
import pytest

from daq.kinds.base import Results
from daq.model.figures import Axis, Figure, Series
from gui.charts.figure_view import FigureView
from gui.charts.results_view import ResultsView
from gui.widgets import column
from gui.window import Window
from tests.support.windows import showing, until


def test_plots_are_whole_in_a_low_pane_and_the_verdict_stands_out(qapp):
    series = [Series("1400 rpm", np.arange(3.0), np.arange(3.0))]
    figure = Figure("A title far longer than its plot " * 3, Axis("Flow"), Axis("Long words " * 4), series)
    window, view = Window("", "results"), ResultsView()
    window.fill(column(view), (1090, 290))
    with showing(window):
        view.display(Results([figure] * 3, ["A remark.", "FAIL against maker.csv: 1 of 3 points"]))
        until(lambda: view.verdict.isVisible() and view.views[2].figure is figure)
        window.grab()
        assert (view.verdict.words, view.verdict.level) == ("FAIL against maker.csv", "bad")
        for plot in view.views:
            area, title = (
                plot.getViewBox().sceneBoundingRect(),
                plot.getAxis("left").label.sceneBoundingRect(),
            )
            assert area.height() > 150 and area.right() <= plot.width()
            assert title.top() >= 0 and title.bottom() <= plot.height() and title.right() < area.left()
        view.display(Results([figure]))
        assert not view.verdict.isVisible()


def test_a_log_axis_of_less_than_a_decade_has_numbers(qapp):
    stress = np.array([13.0, 19.0])
    window, view = Window("", "results"), FigureView()
    window.fill(column(view), (300, 250))
    with showing(window):
        view.draw(Figure("", Axis("Rate"), Axis("Stress", log=True), [Series("", stress, stress)]))
        window.grab()
        axis = view.getAxis("left")
        _, places = axis.tickValues(*axis.range, axis.height())[0]
        numbers = [float(text) for text in axis.tickStrings(places, 1, None)]
        assert len(numbers) >= 2 and np.allclose(numbers, 10 ** np.array(places))


def test_an_empty_plot_starts_at_zero_and_then_fits_its_points(qapp):
    window, view = Window("", "results"), FigureView()
    window.fill(column(view), (300, 250))
    axis, small = Axis("Flow", shows=(0.0,)), np.array([0.01, 0.02])
    with showing(window):
        view.draw(Figure("", axis, axis))
        assert view.viewRange()[0] == pytest.approx([0, 1], abs=0.15)
        view.draw(Figure("", axis, axis, [Series("", small, small)]))
        assert view.viewRange()[0] == pytest.approx([0, 0.02], abs=0.004)
