from daq.model.points import Estimate
from gui.charts.points_table import aligned


def test_a_columns_decimal_points_line_up_and_no_uncertainty_becomes_zero():
    flows = [(37.52, 0.6), (8.96, 0.16), (17.41, 0.3), (0.021, 0.02)]
    cells = aligned([Estimate(mean / 1000, uncertainty=spread / 1000) for mean, spread in flows], "L/s")
    assert len({len(cell) - cell.index(".") for cell in cells}) == 1
    assert [cell.split()[0] for cell in cells[:3]] == ["37.52", "8.96", "17.41"]
    assert all(float(cell.partition("±")[2]) > 0 for cell in cells)
