import csv
import shutil

import pytest

from tests.support.commands import EXAMPLES, FIXTURES, slurrydaq

WARMAN = EXAMPLES / "warman-4x3"
FLUIDS = ("cmc-5", "cmc-9", "kaolin-21", "kaolin-28", "kaolin-30")
ONE_SLURRY = FIXTURES / "derating" / "study-v1.toml"


def derate(*options, study=WARMAN / "study.toml"):
    return slurrydaq("analyse", "derate", study, *options)


def changed(folder, name, old, new):
    shutil.copytree(WARMAN, folder, dirs_exist_ok=True)
    text = (folder / name).read_text(encoding="utf-8")
    assert old in text
    (folder / name).write_text(text.replace(old, new, 1), encoding="utf-8")
    return folder / "study.toml"


def test_every_row_comes_back_in_order_with_its_prediction():
    found = derate("--method", "pullum", "--json").json
    rows = [
        (name, row)
        for name in FLUIDS
        for row in csv.DictReader((WARMAN / f"{name}.csv").read_text("utf-8").splitlines())
    ]
    for point, (name, row) in zip(found["points"], rows, strict=True):
        assert (point["fluid"], point["flow"]) == (name, pytest.approx(float(row["flow [L/s]"]) / 1000))
        assert point["head"] == pytest.approx(float(row["published_head [m]"]), abs=0.05)
        assert point["efficiency"] == pytest.approx(float(row["published_efficiency [%]"]) / 100, abs=0.0035)
        assert (point["predicted_head"] is None) == (point["flow"] == 0) == bool(point["marks"])
    assert found["w"] == pytest.approx(0.026, abs=0.004)
    assert found["head_band"] < found["left_out_head_band"] < 0.08


def test_a_given_width_is_used_and_not_fitted():
    narrow, wide = (derate("--method", "combined", "--w", w, "--json").json for w in ("0.015", "40 mm"))
    assert (narrow["w"], wide["w"]) == pytest.approx((0.015, 0.04))
    assert narrow["points"][0]["predicted_head"] > wide["points"][0]["predicted_head"]
    unused = derate("--method", "walker-goulas", "--w", "0.02", "--json")
    assert unused.json["w"] is None and "does not use --w" in unused.err


def test_a_missing_reading_keeps_its_row(tmp_path):
    study = changed(tmp_path, "cmc-5.csv", "41.5,16.8,", "41.5,,")
    outcome = derate("--json", study=study)
    first = outcome.json["points"][0]
    assert first["flow"] is first["predicted_head"] is None and not first["scored"]
    assert "cmc-5.csv" in outcome.err


def test_a_missing_column_says_how_a_study_maps_it(tmp_path):
    outcome = derate(study=changed(tmp_path, "water.csv", "torque [N*m]", "twist"))
    assert outcome.code == 2 and "columns = [" in outcome.err


def test_the_table_plot_and_report_of_a_stored_study(tmp_path):
    plot, report = tmp_path / "study.svg", tmp_path / "study.html"
    study = changed(tmp_path, "study.toml", '"cmc-5"', '"<b>cmc</b> $5^$"')
    (tmp_path / "cmc-5.csv").write_text(
        "\n".join((WARMAN / "cmc-5.csv").read_text("utf-8").splitlines()[:8]), "utf-8"
    )
    study.write_text("[[fluids]]".join(study.read_text("utf-8").split("[[fluids]]")[:2]), "utf-8")
    outcome = derate("--plot", plot, "--report", report, study=study)
    page = report.read_text("utf-8")
    for text in (outcome.out, page):
        assert "fitted to itself" in text and "needs 2 slurries" in text and "B of 40" in text
    assert "&lt;b&gt;cmc" in page and page.count("<img") == 4 and plot.exists()


def test_version_one_opens():
    found = derate("--json", study=ONE_SLURRY).json
    assert found["w"] == pytest.approx(0.023) and len(found["points"]) == 43


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("[pump]", "format_version = 2\n[pump]", "Update slurrydaq"),
        ('"245 mm"', "245", "needs a unit"),
        ('"245 mm"', '"245 m"', "Check the number and its unit"),
        ('impeller_diameter = "245 mm"', "", "impeller diameter is not known"),
        ('suction_bore = "101.6 mm"', "", "state the suction bore"),
        ("flow_index = 0.521", "flow_indx = 0.521", "Did you mean 'flow_index'"),
        ("flow_index = 0.521", "flow_index = 0", "fluids[1].flow_index"),
        ('"998 kg/m^3"', '"0.998 kg/m^3"', "not a liquid's density"),
        ('"cmc-9"', '"cmc-5"', "two slurries are named"),
        ('"water.csv"', '"lost.csv"', "lost.csv cannot be read"),
    ],
)
def test_a_bad_study_names_its_fault(tmp_path, old, new, words):
    outcome = derate(study=changed(tmp_path, "study.toml", old, new))
    assert outcome.code == 2 and words in outcome.err


@pytest.mark.parametrize(
    ("options", "words"),
    [(("--method", "guess"), "Choose from"), (("--w", "26"), "its unit"), (("--k-s", "0"), "greater than 0")],
)
def test_a_bad_option_names_its_fault(options, words):
    outcome = derate(*options)
    assert outcome.code == 2 and words in outcome.err
