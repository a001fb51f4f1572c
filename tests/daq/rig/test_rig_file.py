import pytest

from daq.engine.session import Session
from daq.errors import InputError
from daq.rig.model import load_rig
from daq.rig.saving import change_rig_file
from daq.rig.templates import template
from daq.setup.trial import Trial
from tests.support.commands import FIXTURES

MISTAKES = [
    ('suction_bore = "101.6 mm"', "suction_bore = 101.6", "pump.suction_bore", "needs a unit (m or mm"),
    ('suction_bore = "101.6 mm"', 'suction_bore = "101.6 kPa"', "pump.suction_bore", "Use m or mm"),
    ('suction_bore = "101.6 mm"', "suction_bore = 101.6 mm", "line", "in straight quotes"),
    ('suction_bore = "101.6 mm"', 'sucion_bore = "101.6 mm"', "pump", "Did you mean 'suction_bore'?"),
    ('suction_bore = "101.6 mm"', "", "pump.suction_bore", "missing. Add it"),
    ('type = "34970a"', 'type = "34970"', "instruments.dau.type", "Did you mean '34970a'?"),
    ('instrument = "dau"', 'instrument = "dua"', "channels.suction_pressure.instrument", "'dau'"),
    ('signal = ["1 V", "5 V"]', "", "channels.suction_pressure.signal", "give the signal in V"),
    ('signal = ["1 V", "5 V"]', 'signal = ["1 V", "1 V"]', "channels.suction_pressure", "Correct one"),
    ('unit = "kPa"', 'unit = "kPaa"', "channels.suction_pressure.unit", "such as kPa"),
    ('"0.25 % of span"', '"0.25 %"', "channels.suction_pressure.accuracy", "'0.25 % of span'"),
    ('"dp_low", "dp_high"', '"dp_low", "dp_hi"', "channels.pressure_drop.pair", "Did you mean 'dp_high'?"),
    ("[channels.torque]", "[channels.moment]", "channels.torque", "needs this channel. Add it"),
    ("[channels.flow_digital]", '[channels."a/b"]', "channels.a/b", "letters, digits and _"),
    ("[channels.flow_digital]", "[channels.head]", "channels.head", "another name"),
    ('drive = "drive"', 'drive = "driv"', "control.drive", "Did you mean 'drive'?"),
    ('full_speed = "2750 rpm"', 'full_speed = "1500 rpm"', "control.max_speed", "1500 rpm. Lower this"),
    ("address = 1", 'zero_speed = "900 rpm"', "control.min_speed", "900 rpm. Raise this"),
    ('profile = "eaton-dg1"', 'profile = "~old/ours.toml"', "instruments.drive", "cannot be read"),
    ('trip = "1000 kPa"', 'trip = "1000 rpm"', "'Overpressure': trip", "Use Pa or kPa"),
    ('atmosphere = "101.325 kPa"', "clock_speed = 5", "rig", "Remove 'clock_speed'"),
    ("format_version = 1", "format_version = 2", "format_version", "Update slurrydaq"),
    ("format_version = 1", 'format_version = "1"', "format_version", "with no quotes"),
]


@pytest.mark.parametrize(("right", "wrong", "key", "cure"), MISTAKES)
def test_a_wrong_rig_file_names_the_file_key_and_cure(tmp_path, right, wrong, key, cure):
    path = tmp_path / "my rig.toml"
    assert right in template("pump")
    path.write_text(template("pump").replace(right, wrong, 1), encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        Session(load_rig(path), tmp_path / "out.h5")
    for part in (str(path), key, cure):
        assert part in str(refusal.value)
    assert not list(tmp_path.glob("out.h5*"))


@pytest.mark.parametrize(
    ("kind", "channel", "span"),
    [
        ("pump", "discharge_pressure", 1500e3),
        ("pipe", "flow_65", 0.035),
        ("bbtv", "dp_high", 210e3),
        ("hose", "speed", 100 / 60),
        ("cavity", "flow", 10 / 3600),
    ],
)
def test_a_rig_file_of_format_1_can_still_be_used(kind, channel, span):
    rig = load_rig(FIXTURES / "rigs-v1" / f"{kind}.toml")
    Trial(rig).require_usable()
    assert (rig.rig.kind, rig.channels[channel].span) == (kind, pytest.approx(span))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_rig_file_saved_by_notepad_opens(tmp_path, encoding):
    text = template("pump").replace('"8 um"', '"8 µm"').replace("\n", "\r\n")
    (tmp_path / "rig.toml").write_bytes(text.encode(encoding))
    assert load_rig(tmp_path / "rig.toml").tubes["81"].roughness == pytest.approx(8e-6)


def test_a_rig_file_typed_without_a_version_is_of_the_first_and_another_file_is_no_rig(tmp_path):
    (path := tmp_path / "rig.toml").write_text(template("pump").replace("format_version = 1", ""), "utf-8")
    assert load_rig(path).format_version == 1
    path.write_text('title = "Shopping"', "utf-8")
    with pytest.raises(InputError, match="is not a rig file"):
        load_rig(path)


def test_settings_pasted_from_a_web_page_open(tmp_path):
    text = template("pump").replace(" = ", "\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}")
    (tmp_path / "rig.toml").write_text(text, encoding="utf-8")
    assert load_rig(tmp_path / "rig.toml").pump.suction_bore == pytest.approx(0.1016)


def test_a_change_keeps_comments_and_a_wrong_one_writes_nothing(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text(template("pump"), encoding="utf-8")
    change_rig_file(load_rig(path), lambda file: file["tubes"]["81"].update(roughness="9 um"))
    expected = template("pump").replace('"8 um"', '"9 um"', 1)
    assert path.read_text(encoding="utf-8") == expected
    with pytest.raises(InputError):
        change_rig_file(load_rig(path), lambda file: file["tubes"]["81"].update(roughness="9 kg"))
    assert path.read_text(encoding="utf-8") == expected
