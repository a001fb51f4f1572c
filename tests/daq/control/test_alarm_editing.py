import pytest

from daq.control.alarm_editing import AlarmEditor
from daq.errors import InputError
from daq.rig.alarm_rows import typed_row
from daq.rig.model import parse_rig
from daq.rig.templates import template
from tests.support.control_rig import UNITS, Rig

ALARMS = """# The pipe's rating
[[alarms]]
name = "Overpressure"
channel = "pressure"
warn = "500 kPa"
trip = "600 kPa"  # from the flange

# Ask before changing
[[alarms]]
name = "Hot"
channel = "temperature"
trip = "70 degC"

# The newest
[[alarms]]
name = "Fast"
channel = "speed"
warn = "1900 rpm"
"""


@pytest.fixture
def editing(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(template("pump").partition("[[alarms]]")[0] + ALARMS, encoding="utf-8")
    described = parse_rig(path.read_text(encoding="utf-8"), path)
    rig = Rig(alarms=[row.to_table() for row in described.alarms])
    return rig, AlarmEditor(rig.alarms, described), path


def row(name, channel="pressure", **fields):
    return typed_row({"name": name, "channel": channel} | fields, UNITS)


def saved(path):
    return tuple(parse_rig(path.read_text(encoding="utf-8"), path).alarms)


def test_a_change_touches_its_own_line_only_and_is_an_event(editing):
    rig, editor, path = editing
    before = path.read_text(encoding="utf-8")
    editor.put("Overpressure", row("Overpressure", warn="500 kPa", trip="550", delay=""))
    assert path.read_text(encoding="utf-8") == before.replace('"600 kPa"', '"550 kPa"')
    assert rig.logged("Alarm 'Overpressure' changed: trip from 600 kPa to 550 kPa.")


@pytest.mark.parametrize("removed", ["Overpressure", "Hot", "Fast"])
def test_adding_renaming_and_removing_keep_the_comments(editing, removed):
    rig, editor, path = editing
    editor.put(removed, None)
    editor.put(None, row("Low", when="below", warn="1,5 bar", delay="3"))
    editor.put(rig.alarms.table[0].name, rig.alarms.table[0].model_copy(update={"name": 'A "new" <name>'}))
    assert saved(path) == rig.alarms.table and len(saved(path)) == 3
    assert (saved(path)[2].warn, saved(path)[2].delay) == ("1.5 bar", 3)
    text = path.read_text(encoding="utf-8")
    assert all(
        comment in text for comment in ("# The pipe's rating", "# Ask before changing", "# The newest")
    )


def test_every_row_can_go_and_one_come_back(editing):
    rig, editor, path = editing
    for each in rig.alarms.table:
        editor.put(each.name, None)
    assert saved(path) == ()
    editor.put(None, row("Again", trip="1"))
    assert saved(path) == rig.alarms.table != ()


def test_a_bad_row_changes_nothing(editing):
    rig, editor, path = editing
    table = rig.alarms.table
    for name, fields, words in (
        ("Hot", {"trip": "5 m"}, "wrong kind of unit"),
        ("Hot", {"trip": "nan"}, "not a number"),
        ("Hot", {"warn": "9", "trip": "8"}, "trip before it warns"),
        ("Fast", {"trip": "8"}, "Two alarms are named"),
    ):
        with pytest.raises(InputError, match=words):
            editor.put("Hot", row(name, **fields))
    assert saved(path) == rig.alarms.table == table


def test_a_change_that_cannot_be_saved_is_in_force_says_so_and_is_saved_with_the_next(editing):
    rig, editor, path = editing
    text = path.read_text(encoding="utf-8")
    path.write_text("half an edit [", encoding="utf-8")
    with pytest.raises(InputError, match="in force for this test, but is NOT SAVED"):
        editor.put("Hot", row("Hot", "temperature", trip="50 degC"))
    assert rig.alarms.table[1].trip == "50 degC"
    path.write_text(text, encoding="utf-8")
    editor.put("Fast", None)
    assert saved(path) == rig.alarms.table
