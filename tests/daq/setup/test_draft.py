import tomllib

import pytest

from daq.errors import InputError
from daq.rig.model import parse_rig
from daq.rig.scales import loop_of, misfit
from daq.setup import setting_up
from daq.setup.draft import FORMULA, Draft
from daq.setup.naming import in_names
from drivers.hart import Configuration


def problem(draft):
    return setting_up.problem(draft.text, None)


def comment_lines(text):
    return [line for line in text.splitlines() if line.startswith("#")]


def test_comments_stay_above_what_they_describe():
    draft = Draft.new("pump")
    draft.add_instrument("suction", "hart")
    draft.put(("instruments", "suction", "port"), "COM7")
    draft.put(("instruments", "drive", "port"), "COM8")
    draft.put(("control", "confirm_within"), "6 s")
    draft.remove_instrument("flowmeter")
    draft.remove_channel("discharge_temperature")
    draft.choose_valve(False)
    text = draft.text
    assert comment_lines(text) == comment_lines(draft.saved_text)
    assert (
        text.index("[instruments.suction]")
        < text.index("# ---- Channels")
        < text.index("[channels.suction_p")
    )
    assert text.index("confirm_within") < text.index("# Delete this table")
    assert any('"COM8"' in line and "tcp://" in line for line in text.splitlines())
    assert problem(draft) == ""


def test_removing_something_says_what_goes_with_it_and_leaves_a_usable_rig():
    draft = Draft.new("pump")
    assert "no interlock can stop it" in draft.remove_instrument("drive")[0]
    assert "INTERLOCK 'Low NPSH margin'" in draft.remove_channel("suction_temperature")[0]
    assert draft.remove_channel("dp_low") == ["Pressure drop is then read as High DPT is"]
    table = tomllib.loads(draft.text)
    assert (table["control"]["drive"], table["channels"]["pressure_drop"]["input"]) == ("hand", 104)
    assert problem(draft) == ""
    draft.remove_channel("torque")
    assert "needs this channel" in problem(draft)


def test_a_channel_moves_between_instruments_and_functions():
    draft = Draft.new("pump")
    draft.choose_source("flow", "flowmeter")
    assert (draft.get("channels", "flow", "input"), problem(draft)) == ("volume_flow", "")
    draft.choose_source("flow", "dau")
    assert (draft.get("channels", "flow", "input"), problem(draft)) == (105, "")
    draft.choose_function("suction_temperature", "rtd")
    assert (draft.get("channels", "suction_temperature", "measure"), problem(draft)) == (
        {"function": "rtd"},
        "",
    )


def test_one_port_under_two_names_is_not_shared_by_two_protocols():
    draft = Draft.new("pump")
    draft.put(("instruments", "dau", "resource"), "ASRL2::INSTR")
    assert "cannot share a port" in problem(draft)


@pytest.mark.parametrize("name", ["", "flow", "Flow", "x" * 61])
def test_a_bad_name_adds_nothing(name):
    draft = Draft.new("pump")
    with pytest.raises(InputError):
        draft.add_channel(name, "kPa")
    assert not draft.changed


@pytest.mark.parametrize(
    ("typed", "name"),
    [
        ("Bearing temp", "bearing_temp"),
        ("Débit (aval)", "debit_aval"),
        ("2nd flow", "channel_2nd_flow"),
        ("温度", "channel"),
    ],
)
def test_any_words_name_a_channel(typed, name):
    draft = Draft.new("pump")
    assert draft.add_channel(typed, "V") == name
    assert (parse_rig(draft.text, setting_up.UNSAVED).channels[name].label, problem(draft)) == (typed, "")


@pytest.mark.parametrize(
    ("typed", "formula"),
    [
        ("Bearing temp - bearing + 5 [K]", "bearing_temp - hub + 5 [K]"),
        ("K * 1 [K] * max(flow, 1e3)", "gain * 1 [K] * max(flow, 1e3)"),
        ("Inlet / 2", "Inlet / 2"),
    ],
)
def test_a_formula_may_be_typed_in_labels_that_can_mean_one_thing(typed, formula):
    labels = {"bearing_temp": "Bearing temp", "hub": "Bearing", "gain": "K", "top": "Max", "q": "Flow"}
    assert in_names(typed, labels | {"flow": "Main flow", "a": "Inlet", "b": "Inlet"}) == formula


@pytest.mark.parametrize(
    "inputs",
    [
        "",
        "inputs.q = { register = 1 }",
        "inputs = { q = { register = 1 } }",
        "[instruments.m.inputs.q]\nregister = 1",
    ],
)
def test_a_meters_inputs_are_edited_however_they_are_written(inputs):
    draft = Draft(f'[instruments.m]\ntype = "modbus"\n{inputs}\n\n# Ours\n[channels.old]\nunit = "V"\n')
    before, keys = draft.get("instruments", "m", "inputs") or {}, ("instruments", "m", "inputs")
    for name in ("a", "b"):
        draft.add_channel(name, "V")
        draft.put((*keys, name, "register"), 5)
        draft.put((*keys, name, "status", "table"), "coil")
        draft.put((*keys, name, "status", "bad_bits"), [0])
        draft.put(("instruments", "m", f"after_{name}"), 1)
    draft.put((*keys, "a", "register"), None)
    status = {"status": {"table": "coil", "bad_bits": [0]}}
    assert draft.get(*keys) == before | {"a": status, "b": status | {"register": 5}}
    draft.remove_channel("a")
    draft.choose_source("b", FORMULA)
    assert (draft.get(*keys) or {}) == before and "# Ours\n[channels.old]" in draft.text


def test_a_formula_goes_with_a_channel_that_it_uses():
    draft = Draft.new("pump")
    draft.choose_source(draft.add_channel("Both loops", "L/s"), FORMULA)
    draft.put(("channels", "both_loops", "formula"), "flow + flow_65")
    assert problem(draft) == ""
    assert "the channel Both loops is removed" in draft.remove_channel("flow_65")


def test_saving_never_loses_another_file_or_another_edit(tmp_path):
    path, text = tmp_path / "rig.toml", Draft.new("pump").text
    with pytest.raises(InputError, match="nameplate"):
        setting_up.save(setting_up.new_draft("pump").text, path, None)
    path.write_text("someone's", encoding="utf-8")
    with pytest.raises(InputError, match="never overwritten"):
        setting_up.save(text, path, None)
    with pytest.raises(InputError, match="changed by something else"):
        setting_up.save(text, path, text)
    assert path.read_text(encoding="utf-8") == "someone's"


@pytest.mark.parametrize(
    ("change", "calibrated_at", "words"),
    [
        ({}, None, ""),
        ({"upper": 6000.4}, None, ""),
        ({"si_unit": "", "unit": "unit code 240", "upper": float("nan")}, None, "other than unit code 240"),
        ({"upper": float("nan")}, None, "no number for its range"),
        ({"unit": "psia", "lower": 101325, "upper": 107325}, None, ""),
        ({"lower": 101325, "upper": 107325}, None, "is 101.325 kPa to"),
        ({"upper": 3000}, None, "is 0 kPa to 3 kPa, but the rig file says 0 kPa to 6 kPa"),
        ({"upper": 3000}, (0, 3000), ""),
        ({}, (0, 3000), "it was calibrated at 0 kPa to 3 kPa"),
        ({"linear": False}, None, "not set to be linear"),
    ],
)
def test_a_transmitters_range_against_its_channels_scale(tmp_path, change, calibrated_at, words):
    channels = parse_rig(Draft.new("pump").text, tmp_path).channels
    known = Configuration("", "", "1", "kPa", "Pa", 0, 6000, 0, -6e3, 6e3, 100, True, False)
    found = misfit("dpt", Configuration(**vars(known) | change), channels["dp_low"], calibrated_at)
    assert words in found and bool(found) == bool(words)
    assert loop_of(channels["flow_digital"].model_copy(update={"transmitter": "meter"})) == ""


def test_a_meters_next_channel_has_its_byte_order_and_a_counter_need_not_be_steady():
    draft = setting_up.blank_draft()
    meter = draft.add_instrument("Meter", "modbus")
    flow = draft.add_channel("Flow", "m3/h")
    draft.put(("instruments", meter, "inputs", flow, "order"), "CDAB")
    total = draft.add_channel("Total", "m3")
    assert draft.get("instruments", meter, "inputs", total) == {"order": "CDAB"}
    assert draft.unit_of(flow) == "m^3/h"
    draft.watch(total, False)
    assert draft.get("rig", "watch") == [flow]
    draft.watch(total, True)
    assert draft.get("rig", "watch") is None
