import pytest

from gui.charts.strip_chart import StripChart
from tests.support.offline import Offline
from tests.support.windows import ink


@pytest.mark.parametrize("span", [30.0, None])
def test_traces_are_still_painted_once_the_first_view_has_passed(qtbot, tmp_path, span):
    rig = Offline(tmp_path)
    chart = StripChart(rig.session, span)
    qtbot.addWidget(chart)
    chart.resize(600, 300)
    chart.show()
    chart.show_channels(["flow", "torque"])
    assert ink(chart) == 0
    for _ in range(4):
        rig.hold(30)
        chart.refresh()
        assert ink(chart) > 0.006  # two lines across, two pixels thick, would be 0.012
    chart.look_at(5, 15)
    assert ink(chart) > 0.006
    rig.session.close()
