import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.control.plans.files import shipped_plan, shipped_plans
from daq.control.plans.form import LINES, STYLES, from_form, to_form
from daq.errors import InputError

BASE = shipped_plan("pump-test").model_copy(update={"agreement": 0.02})


def typed(style="Speeds × flows", **texts):
    return from_form("Mine", style, to_form(BASE, "L/s")[1] | {"flows": "10"} | texts, "L/s", BASE)


@pytest.mark.parametrize("name", shipped_plans())
def test_a_plan_comes_back_from_the_form_unchanged(name):
    plan = shipped_plan(name)
    assert from_form(plan.name, *to_form(plan, "m^3/h"), "m^3/h", plan) == plan


def test_lists_take_any_usual_separator_and_unit_and_other_settings_are_kept():
    plan = typed(speeds="1200 1500 rpm; 1800,", flows="36 m3/h, 2.5", warm_up="1,5", repeats="2")
    assert plan.speeds == pytest.approx([20, 25, 30]) and plan.flows == pytest.approx([0.01, 0.0025])
    assert (plan.warm_up, plan.repeats, plan.agreement, plan.shares) == (90, 2, 0.02, ())


def test_timed_steps_share_one_time_or_have_one_each():
    plan = typed("Timed steps", speeds="60, 120", hold="30, 1 min", ramp="5")
    assert [(step.speed, step.hold, step.ramp) for step in plan.steps] == [(1, 30, 5), (2, 60, 5)]
    with pytest.raises(InputError, match="one time for all the speeds, or one for each"):
        typed("Timed steps", speeds="60, 120, 180", hold="30, 60")


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"flows": "25,15"}, "Flows: put a space after each comma"),
        ({"speeds": "NaN"}, "Speeds: type numbers"),
        ({"speeds": "-1"}, "Speeds: use no minus sign"),
        ({"speeds": ""}, "Speeds: type at least one"),
        ({"repeats": "2.5"}, "Sets of readings a point: "),
        ({"reading_time": "5 kPa"}, "Each set lasts: type one number, in s"),
    ],
)
def test_a_mistake_is_named_by_its_line(texts, words):
    with pytest.raises(InputError, match=words):
        typed(**texts)


@given(st.sampled_from(list(STYLES)), st.sampled_from(list(LINES)), st.text("0123456789 ,.;-e%sminL/"))
def test_any_text_gives_a_plan_or_an_explanation(style, key, text):
    with contextlib.suppress(InputError):
        assert typed(style, **{"hold": "5", "positions": "50"} | {key: text}).sequence()
