import math

import pytest

from tests.support.commands import slurrydaq
from tests.support.guarantees import FLOWS

RIG = ("--density", "1000", "--suction-bore", "0.1", "--discharge-bore", "0.1", "--gauge-rise", "0")
DUTY = ("--flow", "72 m^3/h", "--head", "23.2 m", "--speed", "1450 rpm")


def table(folder, flows=FLOWS, power=12_000):
    rows = (f"1450,{q},0,{9.81 * (30 - 0.02 * q**2)},{power * 60 / 1450 / 2 / math.pi}\n" for q in flows)
    header = "speed [rpm],flow [L/s],suction_pressure [kPa],discharge_pressure [kPa],torque [N*m]\n"
    (path := folder / "test.csv").write_text(header + "".join(rows), encoding="utf-8")
    return path


def judged(path, *more):
    return slurrydaq("analyse", "acceptance", path, *RIG, *DUTY, *more)


@pytest.mark.parametrize(
    ("options", "passed", "words"),
    [
        (("--grade", "2B"), True, "flow arm"),
        (("--grade", "1b"), False, "misses"),
        (("--grade", "1B", "--agreed", "head_below=6 %"), True, "head arm"),
        (("--grade", "2B", "--power", "11 kW"), False, "Shaft power"),
        (("--grade", "2B", "--efficiency", "37 %"), True, "Efficiency is within"),
        (("--grade", "2B", "--power", "12 kW", "--guarantee-density", "1200"), False, "+20.00 %"),
        (("--grade", "2B", "--npsh", "3 m"), None, "not been measured"),
        (("--grade", "2B", "--npsh", "3 m", "--measured-npsh", "3.1 m"), False, "NPSH3"),
    ],
)
def test_the_worked_example(tmp_path, options, passed, words):
    found = judged(table(tmp_path), *options, "--json").json
    assert found["passed"] is passed and words in " ".join(found["reasons"])
    assert found["operating_flow"] == pytest.approx(0.01938, abs=5e-6)


def test_too_few_points_cannot_decide_and_a_small_pump_is_named(tmp_path):
    assert judged(table(tmp_path, FLOWS[3:]), "--grade", "2B").out.startswith("CANNOT DECIDE")
    small = table(tmp_path, power=7000)
    assert judged(small, "--grade", "1B").out.startswith("PASS against small-pump tolerances")
    assert judged(small, "--grade", "1B", "--no-small-pump-rule").out.startswith("FAIL against grade 1B")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--grade", "4Z"), "1U, 1E"),
        (("--efficiency", "65"), "above 100 %"),
        (("--head", "-3 m"), "greater than zero"),
        (("--flow", "3 kPa"), "wrong kind of unit"),
        (("--agreed", "head=3 %"), "head_below"),
    ],
)
def test_a_wrong_guarantee_is_refused(tmp_path, options, words):
    outcome = judged(table(tmp_path), *options)
    assert outcome.code == 2 and words in outcome.err
    assert "lacks --flow" in slurrydaq("analyse", "acceptance", table(tmp_path), *RIG).err
