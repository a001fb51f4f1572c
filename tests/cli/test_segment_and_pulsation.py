import numpy as np
import pytest

from tests.support.commands import slurrydaq
from tests.support.signals import pulse, speed_programme

WATER_FLOW = "Volume Flow RateRMS"


def write(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), "%.9g", ",", header=header, comments="", encoding="utf-8")
    return path


@pytest.fixture
def step_log(tmp_path):
    time = np.arange(0, 80, 0.5)
    flow = np.interp(time, [38, 42], [30, 24]) + 0.03 * np.random.default_rng(0).normal(size=len(time))
    flow[20] = 45
    return write(tmp_path / "step.csv", "time [s],flow [L/s],temperature [degC]", 100 + time, flow, 20 + time)


@pytest.fixture
def programme_log(tmp_path):
    return write(
        tmp_path / "hose.csv", "time [s],pressure [Pa]", *speed_programme(np.random.default_rng(0), 25)
    )


def steady_parts(outcome):
    assert outcome.code == 0, outcome.err
    return [(each["start"], each["end"]) for each in outcome.json["segments"] if each["steady"]]


def test_segment_says_what_it_judged_and_gives_si_means(step_log):
    outcome = slurrydaq("segment", step_log, "--json")
    assert "Judged flow;" in outcome.err
    first, ramp, last = outcome.json["segments"]
    assert (first["start"], first["end"], last["start"], last["end"]) == pytest.approx(
        (0, 38, 42, 79.5), abs=0.6
    )
    assert (first["reason"], ramp["steady"], ramp["reason"]) == (None, False, "Flow is falling")
    assert first["means"]["flow"]["mean"] == pytest.approx(0.03, rel=0.001)


def test_segment_prints_a_table_and_draws(step_log, tmp_path):
    outcome = slurrydaq("segment", step_log, "--plot", tmp_path / "plot.png")
    assert "rejected: Flow is falling" in outcome.out and "1 spike left out" in outcome.out
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_segment_options_change_the_limits(step_log):
    assert steady_parts(slurrydaq("segment", step_log, "--json", "--min-duration", "1 min")) == []
    assert steady_parts(slurrydaq("segment", step_log, "--json", "--tolerance", "60%")) == [(0, 79.5)]
    assert steady_parts(slurrydaq("segment", step_log, "--json", "--floor", "20 L/s")) == [(0, 79.5)]
    assert (
        steady_parts(
            slurrydaq("segment", step_log, "--json", "--channel", "flow", "--channel", "temperature")
        )
        == []
    )


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--channel", "torque"], "no column for 'torque'"),
        (["--tolerance", "2"], "means 200 %"),
        (["--min-duration", "0"], "greater than zero"),
        (["--floor", "1 kPa"], "kind of unit"),
    ],
)
def test_segment_refuses_bad_input(step_log, options, said):
    outcome = slurrydaq("segment", step_log, *options)
    assert outcome.code == 2 and said in outcome.err


def test_segment_notices_pulsation(programme_log):
    assert len(steady_parts(slurrydaq("segment", programme_log, "--json"))) == 3
    assert steady_parts(slurrydaq("segment", programme_log, "--json", "--no-pulsating")) == []


@pytest.mark.parametrize("name", ["valve-step.csv", "valve-ramp.csv"])
@pytest.mark.parametrize(
    "options",
    [[], ["--channel", WATER_FLOW], ["--column", f"flow={WATER_FLOW} [L/min]", "--channel", "flow"]],
)
def test_real_plateaus_are_kept_and_no_step_is_spanned(water_loop, name, options):
    parts = steady_parts(slurrydaq("segment", water_loop / name, "--json", *options))
    for low, high in [(0, 620), (670, 955), (1000, 1200)]:  # model-labelled, from plots
        assert sum(max(min(end, high) - max(start, low), 0) for start, end in parts) >= 0.8 * (high - low)
    assert not any(start <= step <= end for start, end in parts for step in (656, 964))


def test_real_surging_is_rejected(water_loop):
    outcome = slurrydaq("segment", water_loop / "surging.csv", "--json", "--channel", WATER_FLOW)
    [surge] = [each for each in outcome.json["segments"] if each["start"] <= 680 and each["end"] >= 1010]
    assert surge["reason"] == f"{WATER_FLOW} fluctuates too much"


def test_pulsation_in_si_and_in_the_logs_unit(tmp_path):
    time = np.arange(0, 8.2, 0.01)
    log = write(tmp_path / "log.csv", "time [s],pressure [bar]", time, 4 + 3 * pulse(0.8 * time, (1,)))
    found = slurrydaq("analyse", "pulsation", log, "--json").json
    keys = ("frequency", "mean", "half_range", "standard_deviation")
    assert [found[key] for key in keys] == pytest.approx([0.8, 4e5, 3e5, 3e5 / 2**0.5], rel=0.001)
    outcome = slurrydaq("analyse", "pulsation", log, "--damping", "0.5 s", "--plot", tmp_path / "plot.png")
    assert "4.000 bar" in outcome.out and "damping" in outcome.err and (tmp_path / "plot.png").exists()


def test_no_pulsation_is_null_and_no_pressure_is_an_error(step_log):
    found = slurrydaq("analyse", "pulsation", step_log, "--channel", "flow", "--json").json
    assert (found["frequency"], found["pulsating"]) == (None, False)
    outcome = slurrydaq("analyse", "pulsation", step_log)
    assert outcome.code == 2 and "no column for 'pressure'" in outcome.err


def test_a_log_at_several_speeds_is_pointed_out(programme_log):
    assert "Steady parts: --start 0.0" in slurrydaq("analyse", "pulsation", programme_log).err
    found = slurrydaq("analyse", "pulsation", programme_log, "--start", "36", "--end", "64", "--json").json
    assert (found["frequency"], found["mean"]) == pytest.approx((0.8, 3e5), rel=0.003)
