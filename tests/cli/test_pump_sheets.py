"""One pump test, as people lay it out by hand. It is read rightly, or the doubt is stated."""

import pytest

from tests.support.as_saved import EFFICIENCIES, HEADS
from tests.support.commands import slurrydaq

GIVEN = ("--density", "1000", "--suction-bore", "50 mm", "--discharge-bore", "50 mm", "--gauge-rise", "0")
POINTS = [(2, -10, 190, 6.2), (4, -14, 176, 7.9), (6, -20, 152, 9.1), (8, -28, 118, 9.9)]
NAMES, UNITS = "Speed,Flow,Suction,Discharge,Torque\n", "rpm,L/s,kPa,kPa,Nm\n"


def rows(cells=lambda q, s, d, t: (1450, q, s, d, t)):
    return "".join(",".join(map(str, cells(*each))) + "\n" for each in POINTS)


VACUUM = rows(lambda q, s, d, t: (1450, q, -s, d, t))
ABSOLUTE = rows(lambda q, s, d, t: (1450, q, s + 101.325, d + 101.325, t))
NUMBERED = f"No.,{NAMES},{UNITS}" + rows(lambda q, s, d, t: (q // 2, 1450, q, s, d, t))
MEANS = "1450,5,-18,159,8.3"
SHEETS = {
    "merged names": "Speed,Flow,Pressure,,Torque\n,,Inlet,Outlet,\n" + UNITS + rows(),
    "merged with units": "Speed [rpm],Flow [L/s],Pressure [kPa],,Torque [Nm]\n,,Inlet,Outlet,\n" + rows(),
    "parts among the units": "Speed,Flow,Pressure (kPa),,Torque\nrpm,L/s,Inlet,Outlet,Nm\n" + rows(),
    "symbols like units": NAMES + "N,Q,Ps,Pd,T\n" + UNITS + rows(),
    "numbered columns": NAMES + UNITS + "1,2,3,4,5\n" + rows(),
    "channel numbers": NAMES + UNITS + "101,102,103,104,105\n" + rows(),
    "vacuum over one gauge": ",,Vacuum,,\n" + NAMES + UNITS + VACUUM,
    "a depression": NAMES.replace("Suction", "Inlet depression") + UNITS + VACUUM,
    "absolute over both": ",,Pressure (kPa abs),,\nSpeed [rpm],Flow [L/s],Suction,Discharge,Torque [Nm]\n"
    + ABSOLUTE,
    "averages in a margin": "".join(f",{each}\n" for each in f"{NUMBERED}Average,{MEANS}".splitlines()),
    "averages marked at the right": f"{NAMES.strip()},Remark\n{UNITS}{rows()}{MEANS},Average\n",
    "averages among named points": NUMBERED.replace("\n3,", f"\nMean,{MEANS}\n3,").replace(",1450", "P,1450")
    .replace("MeanP", "Mean"),
    "a mean beside the table": f"{NAMES.strip()},,,\n{UNITS}" + rows().replace("7.9", "7.9,,Mean,8.3"),
    "uncertainties": NUMBERED.replace("\n1,", "\nUncertainty,1,0.1,1,2,0.1\n1,"),
    "a foot": NUMBERED + "\nDensity,998\nTested by,the day shift\n",
    "a preamble on its side": "Speed [rpm],1450,1450,1450\nDensity [kg/m3],998,998,998\n\n" + NUMBERED,
    "a catalogue's symbols": "Q (m³/h),H (m),P2 (kW)\n"
    + rows(lambda q, s, d, t: (q * 3.6, (d - s) / 9.81, t * 0.151844)),
    "capitals": "SPEED [R.P.M.],FLOW [LT/SEC],INLET PRESSURE [MPA],OUTLET PRESSURE [Mpa],TORQUE [NM]\n"
    + rows(lambda q, s, d, t: (1450, q, s / 1e3, d / 1e3, t)),
    "older units": "Flow [MGD],Suction [Torr abs],Discharge [atm],Shaft power [PS]\n"
    + rows(lambda q, s, d, t: (q / 43.8126, 760 + s * 7.50062, d / 101.325, t * 151.844 / 735.5)),
}  # fmt: skip


def analysed(folder, sheet, *more):
    (folder / "sheet.csv").write_text(sheet, encoding="utf-8")
    return slurrydaq("analyse", "pump", folder / "sheet.csv", *GIVEN, "--json", *more)


def assert_right(outcome):
    assert outcome.code == 0, outcome.err
    assert [each["head"] for each in outcome.json["points"]] == pytest.approx(HEADS, abs=0.01)
    assert [each["efficiency"] for each in outcome.json["points"]] == pytest.approx(EFFICIENCIES, abs=6e-4)


@pytest.mark.parametrize("name", SHEETS)
def test_each_sheet_gives_the_same_points(tmp_path, name):
    assert_right(analysed(tmp_path, SHEETS[name]))


def test_a_speed_that_is_stated_once_can_be_given(tmp_path):
    sheet = "Flow [L/s],Suction [kPa],Discharge [kPa],Torque [Nm]\n" + rows(lambda *each: each)
    assert '--column speed="1450 rpm"' in analysed(tmp_path, sheet).err
    assert_right(analysed(tmp_path, sheet, "--column", "speed=1450 rpm"))


@pytest.mark.parametrize(
    ("values", "datum"),
    [(VACUUM, "vacuum"), (rows(lambda q, s, d, t: (1450, q, s + 101.325, d, t)), "absolute")],
)
def test_a_suction_that_looks_mislabelled_is_questioned_and_the_cure_works(tmp_path, values, datum):
    sheet, cure = NAMES + UNITS + values, f"Suction [kPa {datum}]"
    assert f'--column suction_pressure="{cure}"' in analysed(tmp_path, sheet).err
    assert_right(analysed(tmp_path, sheet, "--column", f"suction_pressure={cure}"))


@pytest.mark.parametrize(
    ("sheet", "doubt"),
    [
        (NUMBERED + "Rated,1450,6,-20,150,9\n", "though not numbered: row 7"),
        (NAMES + UNITS + rows(lambda q, s, d, t: (1450, q, d, s, t)), "which gauge is which"),
        (NAMES + UNITS.replace("L/s", "L/min") + rows(), "No efficiency reaches 2 %"),
        ("Q [L/s],dp [kPa],Density [kg/m3]\n2,200,1500\n", "'Density' differs"),
    ],
)
def test_doubts_are_stated(tmp_path, sheet, doubt):
    assert doubt in analysed(tmp_path, sheet).err


def test_a_plain_sheet_raises_no_doubt(tmp_path):
    assert not analysed(tmp_path, NUMBERED).err


@pytest.mark.parametrize(
    "heading",
    [
        "Q x10^-3 (m3/s),H (m)", "Q (10^-3 m3/s),H (m)", "Q (m3/s) E-3,H (m)", "Flow,Head\nm3/s,m\nx10-3,",
        "Flow,Head\n×10³,\nm3/s,m", "Flow x 1000,Head\nm3/s,m",
    ],
)  # fmt: skip
def test_a_multiplier_is_not_passed_over(tmp_path, heading):
    sheet = f"{heading}\n2,20\n4,19\n"
    assert analysed(tmp_path, sheet).code == 2
    assert analysed(tmp_path, sheet, "--column", "flow=#1 [L/s]").json["points"][0]["flow"] == 0.002
