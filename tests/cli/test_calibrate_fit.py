import pytest

from tests.support.commands import slurrydaq

STRAIGHT = "4,0\n8,1.5\n12,3\n16,4.5\n20,6\n"
BENT = "4,0\n6,0.776\n8,1.545\n12,3.06\n16,4.545\n18,5.276\n20,6\n"


@pytest.fixture
def fit(tmp_path):
    def run(rows, *options, header="signal [mA],reference [kPa]"):
        (path := tmp_path / "points.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
        return slurrydaq("calibrate", "fit", path, *options)

    return run


def line(outcome):
    return outcome.json["slope"], outcome.json["intercept"]


def test_json_is_in_si(fit):
    outcome = fit(STRAIGHT, "--json")
    assert line(outcome) == pytest.approx((375_000, -1500))
    assert (outcome.code, outcome.json["accepted"], outcome.json["r_squared"]) == (0, True, 1)
    assert (outcome.json["signal_unit"], outcome.json["unit"], outcome.json["hysteresis"]) == (
        "A",
        "Pa",
        None,
    )


def test_columns_without_units_are_fitted_as_they_stand_and_say_so(fit):
    outcome = fit(STRAIGHT, "--json", header="Signal,Reference")
    assert line(outcome) == pytest.approx((0.375, -1.5))
    assert outcome.json["unit"] is None and "as they stand" in outcome.err
    mapped = fit(
        STRAIGHT, "--json", "--column", "signal=I [mA]", "--column", "reference=[kPa]", header="I,Ref"
    )
    assert line(mapped) == pytest.approx((375_000, -1500))


def test_the_readable_result_and_its_plot(fit, tmp_path):
    outcome = fit(STRAIGHT + "10,\n", "--plot", tmp_path / "fit.png")
    assert "375000" in outcome.out and "Pa per A" in outcome.out and "Accepted." in outcome.out
    assert "left out" in outcome.err
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ((), 0),
        (("--min-r-squared", "0.99999"), 1),
        (("--accuracy", "0.25%"), 1),
        (("--accuracy", "50 Pa"), 0),
    ],
)
def test_a_bend_is_always_named_and_fails_by_the_rule_given(fit, options, code):
    outcome = fit(BENT, *options)
    assert outcome.code == code and "bent" in outcome.out


@pytest.mark.parametrize(
    ("rows", "options", "cause"),
    [
        ("4,0\n20,6\n", (), "Too few points"),
        ("4,0\n4,3\n4,6\n", (), "dead"),
        (STRAIGHT + "9.9E+37,7\n", (), "point 6 is an overload"),
        (STRAIGHT, ("--min-r-squared", "99.9"), "between 0 and 1"),
        (STRAIGHT, ("--accuracy", "2 kg"), "wrong kind"),
    ],
)
def test_bad_input_exits_with_2(fit, rows, options, cause):
    outcome = fit(rows, "--json", *options)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
