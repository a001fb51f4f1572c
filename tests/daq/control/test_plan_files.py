from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.control.plans.files import check_plan, load_plan, save_plan, shipped_plan, shipped_plans
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.model.settings import validate
from daq.rig.control import PumpSettings
from tests.support.control_rig import DRIVE, UNITS

FIXTURE = Path(__file__).parents[2] / "fixtures" / "plans" / "version-1.toml"
HEAD = 'format_version = 1\nname = "Test"\n'


def test_version_1_opens():
    assert [step.words() for step in load_plan(FIXTURE).sequence()] == [
        "Warm up at 1200 rpm for 60 s",
        "1200 rpm, 20.0 L/s",
        "1200 rpm, 10.0 L/s",
        "1800 rpm, 20.0 L/s",
        "1800 rpm, 10.0 L/s",
    ]


@pytest.mark.parametrize("name", ["cavity-programme", "hose-programme", "pump-test"])
def test_a_saved_plan_reads_back(name, tmp_path):
    assert name in shipped_plans()
    save_plan(shipped_plan(name), tmp_path / "plan.toml")
    assert load_plan(tmp_path / "plan.toml") == shipped_plan(name)


def test_a_failed_save_is_explained_and_leaves_nothing(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        save_plan(load_plan(FIXTURE), tmp_path / "folder")
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format_version = 2\nnovelty = 1", "newer slurrydaq"),
        ('name = "Test"', "not a test plan"),
        (HEAD, "either speeds or timed"),
        (HEAD + "speeds = [1200]", "needs a unit"),
        (HEAD + 'speed = ["1200 rpm"]', "Did you mean 'speeds'"),
        (HEAD + 'speeds = ["1200 rpm"]\npositions = [50]', "at most 1, not 50"),
        (HEAD + 'speeds = ["1200 rpm"]\nflows = ["1 L/s"]\nshares = [1]', "at most one"),
        (HEAD + f"speeds = {['1200 rpm'] * 40}\nflows = {['1 L/s'] * 40}", "1600 steps"),
        (HEAD + 'speeds = ["2200 rpm"]', "2200 rpm is outside"),
        (HEAD + 'speeds = ["1200 rpm"]\ncompare = ["torque"]', "no channel 'torque'"),
        (HEAD + 'steps = [{speed = "1200 rpm", ramp = "2 s", hold = "9 s"}]', "at least 6 s"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_bad_plan_names_its_cause(text, words, tmp_path):
    (tmp_path / "plan.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=words):
        check_plan(load_plan(tmp_path / "plan.toml"), PumpSettings(**DRIVE), UNITS)


VALUES = st.floats() | st.integers() | st.sampled_from(["", "5 s", "9 rpm", "1 L/s", "50 %", "-1 s", True])


@given(st.dictionaries(st.sampled_from(list(Plan.model_fields)), VALUES | st.lists(VALUES), max_size=2))
def test_any_table_gives_a_plan_or_an_input_error(changes):
    with suppress(InputError):
        assert validate(Plan, {"name": "Test", "speeds": ["9 rpm"]} | changes, "plan").sequence()
