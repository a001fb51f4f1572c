import math

import fluids
import pytest

from daq.archive.reading import Archive
from daq.errors import InputError
from daq.kinds.registry import results_of
from daq.kinds.tubes.overview import overview
from daq.kinds.tubes.sets import METHOD, set_in_view
from daq.rig.model import parse_rig
from desk import tube_study
from desk.reports.contents import report_of
from desk.reports.sheets import point_rows
from tests.support.offline import Offline

DENSITY, VISCOSITY = 995.65, 0.7972e-3  # of water at 30 °C


@pytest.fixture
def rig(tmp_path):
    rig = Offline(tmp_path, fluid="Tap water", test="pipe")
    rig.session.rig.path.write_text(rig.session.rig.text, encoding="utf-8")
    yield rig
    rig.session.close()


def hold(rig, flow, bore=0.0812, length=2.5, small=False, off=1.0):
    """A flow in L/s of water in a pipe with a roughness of 40 µm."""
    velocity = flow / 1e3 / (math.pi * bore**2 / 4)
    darcy = fluids.friction_factor(DENSITY * velocity * bore / VISCOSITY, 40e-6 / bore)
    drop = off * darcy * length / bore * DENSITY * velocity**2 / 2e3
    rig.hold(
        11, flow=flow, flow_65=flow * small, dp_low=min(drop, 6.15), dp_high=drop, suction_temperature=30
    )


def checks(rig, **context):
    found = set_in_view(rig.session.rig, rig.session.logbook.points, context)
    return overview(found, context).checks


def test_water_gives_each_pipes_roughness_which_is_saved_on_request(rig):
    for flow in (10, 20, 35):
        hold(rig, flow)
    rig.session.tester.change_details(setup={"tube": "56"})
    for flow, off in ((5, 1), (10, 1.1), (20, 1)):
        hold(rig, flow, 0.0556, 3.0, small=True, off=off)
    first, *_, last = rig.session.logbook.points
    assert (first["velocity"].mean, last["velocity"].mean) == pytest.approx((1.9311, 8.2374), rel=1e-3)
    assert first["pseudo_shear_rate"].budget["Bore"] / first["pseudo_shear_rate"].mean == pytest.approx(
        3 * 0.2 / 81.2, rel=1e-3
    )
    results, found = results_of(rig.session, rig.session.kind), checks(rig)
    assert "Passed" in results.statements[0] and "point 5" in results.statements[1]
    assert checks(rig, **{METHOD: "nikuradse"})["81"].law == "Nikuradse"

    tube_study.save_roughness(rig.session.rig, "81", found["81"])
    with pytest.raises(InputError, match="has not passed"):
        tube_study.save_roughness(rig.session.rig, "56", found["56"])
    path = rig.session.rig.path
    saved = parse_rig(path.read_text(encoding="utf-8"), path)
    assert [tube.roughness for tube in saved.tubes.values()] == pytest.approx([40e-6, 8e-6], rel=0.02)
    assert "# between the tappings" in saved.text


def test_flow_that_is_not_in_the_chosen_pipe_gives_no_good_point(rig):
    rig.hold(11, flow=0, flow_65=0, dp_low=0, dp_high=0)
    hold(rig, 10, 0.0556, 3.0, small=True)
    hold(rig, 20, off=0)  # through the bypass
    rig.session.tester.change_details(setup={"tube": "56"})
    hold(rig, 15)
    reasons = [point.rejected.partition(".")[0] for point in rig.session.logbook.points]
    assert reasons == ["the flow is in tube 56", "there is no pressure drop", "there is no flow in this tube"]


def test_a_report_and_a_spreadsheet_say_which_points_are_laminar(rig):
    """An oil of 0.2 Pa·s: Reynolds numbers of 390 to 1560 by Poiseuille's law, then 3900 by Blasius's."""
    rig.session.tester.change_details(fluid="oil", density=1000.0)
    for flow in (5, 8, 11, 15, 20, 50):
        velocity = flow / 1e3 / (math.pi * 0.0812**2 / 4)
        reynolds = 1000 * velocity * 0.0812 / 0.2
        darcy = 64 / reynolds if reynolds < 2100 else 0.3164 / reynolds**0.25
        drop = darcy * 2.5 / 0.0812 * velocity**2 / 2
        rig.hold(11, flow=flow, flow_65=0, dp_low=min(drop, 6.15), dp_high=drop)
    rig.session.tester.finish()
    rig.session.tester.editor.retag(5, {"regime": "turbulent"}, "overruled")
    archive = Archive(rig.session.close())
    sections = report_of([archive]).sections
    (table,) = next(each.tables for each in sections if each.title.endswith(": points"))
    regimes = [row[table.headers.index("Regime")] for row in table.rows]
    assert regimes == [*["laminar"] * 4, "turbulent (overruled)", "turbulent"]
    headers, *rows = point_rows(archive, [rig.session.kind], archive.points())
    assert [row[headers.index("Regime")] for row in rows] == regimes
