import csv

import pytest

from tests.support.commands import EXAMPLES, slurrydaq

PUBLISHED = EXAMPLES / "displacement-pumps.csv"
HEADS = ["9,20", "7,20", "6,19", "5,20", "3,19.8", "2.8,19", "2.6,17"]


def table(folder, header, rows):
    path = folder / "table.csv"
    path.write_text("\n".join([header, *rows]) + "\n", encoding="utf-8")
    return path


def test_every_published_efficiency_is_matched(tmp_path):
    outcome = slurrydaq("analyse", "displacement", PUBLISHED, "--json", "--plot", tmp_path / "curves.png")
    rows = list(csv.DictReader(PUBLISHED.read_text(encoding="utf-8").splitlines()))
    assert len(rows) == 153
    for row, point in zip(rows, outcome.json["points"], strict=True):
        assert 100 * point["efficiency"] == pytest.approx(float(row["published_efficiency [%]"]), abs=0.2)
    hose = outcome.json["points"][0]
    assert (hose["slip"] + hose["flow"]) / hose["speed"] == pytest.approx(
        0.6e-3, rel=0.05
    )  # about 0.6 L a turn
    assert (tmp_path / "curves.png").stat().st_size > 10_000


def test_other_headers_a_given_displacement_and_a_missing_value(tmp_path):
    path = table(tmp_path, "n [rpm],Q [L/min],dp [bar],Drive [kW]", ["60,30,4,0.5", "60,30,4,", "0,0,0,0"])
    command = ("analyse", "displacement", path, "--column", "electric_power=Drive [kW]", "--displacement")
    first, second, at_rest = slurrydaq(*command, "0.6 L", "--json").json["points"]
    assert (first["hydraulic_power"], first["efficiency"], first["slip"]) == pytest.approx((200, 0.4, 1e-4))
    assert second["efficiency"] is None and at_rest["efficiency"] is None
    assert "40.00 %" in slurrydaq(*command, "0.6 L").out
    refused = slurrydaq(*command, "0.6")
    assert refused.code == 2 and '"0.6 L"' in refused.err


@pytest.mark.parametrize("header", ["npsh_available [m],head [m]", "NPSHa [m],flow [m^3/h]"])
@pytest.mark.parametrize("rows", [HEADS, HEADS[::-1], ["2,0", *HEADS]])
def test_npsh_required_passes_over_a_dip(tmp_path, header, rows):
    outcome = slurrydaq("analyse", "npsh", table(tmp_path, header, rows), "--json")
    assert outcome.json["npsh_required"] == pytest.approx(2.9)
    assert "dipped at 6.00 m" in outcome.err


def test_a_drop_that_never_came_is_not_reached(tmp_path):
    path = table(tmp_path, "npsh_available [m],head [m]", HEADS[:5])
    outcome = slurrydaq("analyse", "npsh", path, "--json")
    assert (outcome.code, outcome.json["npsh_required"]) == (0, None)
    assert "not reached" in slurrydaq("analyse", "npsh", path).out


def test_each_speed_is_a_test_of_its_own(tmp_path):
    rows = [f"{npsh * rpm / 100},{flow * rpm},{rpm}" for rpm in (100, 200) for npsh, flow in
            ((5, 1), (4, 1), (3, 1), (2.1, 0.98), (1.9, 0.96), (1.8, 0.9))]  # fmt: skip
    found = slurrydaq(
        "analyse", "npsh", table(tmp_path, "npsha [m],flow [L/h],speed [rpm]", rows), "--json"
    ).json
    assert [each["npsh_required"] for each in found["series"]] == pytest.approx([2, 4])
    assert found["npsh_required"] == pytest.approx(4)


@pytest.mark.parametrize(("step", "warned"), [(0.5, True), (30, False)])
def test_a_log_that_was_throttled_too_fast_says_so(tmp_path, step, warned):
    rows = [f"{n * step},{9 - 0.2 * n:.1f},{20 - max(n - 28, 0) * 0.3:.1f}" for n in range(35)]
    outcome = slurrydaq("analyse", "npsh", table(tmp_path, "time [s],npsha [m],head [m]", rows), "--json")
    assert outcome.json["npsh_required"] == pytest.approx(3.0)
    assert ("Throttled too fast" in outcome.err) == warned


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        ("npsha [m],torque [N*m]", HEADS, "no column for 'head' or 'flow'"),
        ("npsha [m],head [m]", HEADS[:2], "needs 3 or more"),
        ("npsha [m],head [m]", ["9,0", "8,0", "7,0"], "no row has a head above zero"),
        ("npsha [kPa],head [m]", HEADS, "wrong kind of unit"),
    ],
)
def test_bad_npsh_tables_are_refused_with_the_cause(tmp_path, header, rows, cause):
    outcome = slurrydaq("analyse", "npsh", table(tmp_path, header, rows))
    assert outcome.code == 2 and cause in outcome.err
