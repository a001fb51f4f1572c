import socket
import threading
from contextlib import ExitStack

import pytest

from cli import simulated
from daq.errors import InputError
from daq.rig.model import load_rig
from daq.setup import setting_up, trial
from daq.setup.draft import Draft
from daq.sources.dau.source import DauSource
from daq.sources.port_lock import claim
from simulators.options import RIGS
from tests.support.commands import slurrydaq


@pytest.fixture
def dead_rig(tmp_path):
    """Every port takes the connection and then says nothing."""
    with ExitStack() as listening:
        dau, bus, loop = (
            listening.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(3)
        )
        assert slurrydaq("init", "pump", tmp_path / "dead.toml").code == 0
        draft = Draft.open(tmp_path / "dead.toml")
        draft.put(("instruments", "dau", "resource"), f"TCPIP::127.0.0.1::{dau}::SOCKET")
        draft.add_instrument("suction", "hart")
        for name, port in (("drive", bus), ("flowmeter", bus), ("suction", loop)):
            draft.put(("instruments", name, "port"), f"socket://127.0.0.1:{port}")
        for name in draft.tables("instruments"):
            draft.put(("instruments", name, "timeout"), "0.1 s")
        (tmp_path / "dead.toml").write_text(draft.text, encoding="utf-8")
        yield tmp_path / "dead.toml"


@pytest.mark.parametrize("rig", RIGS)
def test_init_leaves_only_the_drives_make_to_choose_and_never_overwrites(tmp_path, rig):
    path = tmp_path / "rigs" / "rig.toml"
    assert slurrydaq("init", rig, path).code == 0
    written = load_rig(path)
    assert (written.rig.kind, written.rig.simulated) == (rig, False)
    assert ("nameplate" in setting_up.problem(written.text, path)) == (rig != "bbtv")
    assert not setting_up.problem(written.text.replace('profile = ""', 'profile = "altivar"'), path)
    path.write_text("mine", encoding="utf-8")
    again = slurrydaq("init", rig, path)
    assert again.code == 2 and "never overwritten" in again.err
    assert path.read_text(encoding="utf-8") == "mine"


def test_init_of_an_unknown_rig_writes_nothing(tmp_path):
    outcome = slurrydaq("init", "pmup", tmp_path / "rig.toml")
    assert outcome.code == 2 and "Did you mean 'pump'?" in outcome.err
    assert not list(tmp_path.iterdir())


def test_check_of_a_working_rig_only_reads(tmp_path, monkeypatch):
    sent, path = [], tmp_path / "rig.toml"
    monkeypatch.setattr(
        "daq.sources.base.Source.tap", lambda _, way, data: way == "sent" and sent.append(data)
    )
    with simulated.simulation("pump", speed=20) as simulation:
        path.write_text(simulated.rig_text(simulation), encoding="utf-8")
        outcome = slurrydaq("check", path, "--json")
        with claim(load_rig(path), "recording"):
            before, refused = len(sent), slurrydaq("check", path)
    found = {each["name"]: each for each in outcome.json["instruments"]}
    assert outcome.code == 0 and list(found) == list(load_rig(path).instruments)
    assert "34901A in slot 100" in found["dau"]["detail"] and "relay" in found["dau"]["detail"]
    assert "watchdog on" in found["drive"]["detail"] and "Fuji" in found["dpt_low"]["detail"]
    assert {frame[1] for frame in sent if frame[0] in (1, 2)} == {3, 4}  # Modbus reads
    assert not any(each.startswith((b"SOUR", b"*RST")) for each in sent)
    assert refused.code == 2 and "has been recording" in refused.err and len(sent) == before


def test_check_finds_a_broken_loop_and_a_missing_output_card(tmp_path):
    with simulated.simulation("pump", speed=20) as simulation:
        simulation.bench.set_fault("discharge_pressure.open_loop")
        draft = Draft(simulated.rig_text(simulation))
        draft.put(("valve", "output"), 204)
        (tmp_path / "rig.toml").write_text(draft.text, encoding="utf-8")
        outcome = slurrydaq("check", tmp_path / "rig.toml", "--only", "dau", "--json")
    (found,) = outcome.json["instruments"]
    assert outcome.code == 1 and found["detail"].count("4-20 mA") == 1
    assert "discharge_pressure (input 102)" in found["detail"] and "slot 200 has no 34907A" in found["detail"]


@pytest.mark.parametrize(("profile", "words"), [("", "nameplate"), ("eaton-dg1", "no reply")])
def test_check_of_a_dead_rig_names_each_instrument_and_what_to_try(dead_rig, profile, words):
    text = dead_rig.read_text(encoding="utf-8")
    dead_rig.write_text(text.replace('profile = ""', f'profile = "{profile}"'), encoding="utf-8")
    outcome = slurrydaq("check", dead_rig, "--json")
    found = outcome.json["instruments"]
    assert outcome.code == 1
    assert [each["name"] for each in found] == ["dau", "drive", "flowmeter", "suction"]
    assert all(not each["ok"] and "Check" in each["detail"] for each in found)
    assert words in found[1]["detail"]


def test_a_port_number_out_of_range_is_a_failed_check(dead_rig):
    draft = Draft.open(dead_rig)
    draft.put(("instruments", "suction", "port"), "socket://127.0.0.1:99999")
    dead_rig.write_text(draft.text, encoding="utf-8")
    outcome = slurrydaq("check", dead_rig, "--only", "suction", "--json")
    assert outcome.code == 1 and "cannot be used" in outcome.json["instruments"][0]["detail"]


def test_a_port_that_hangs_is_given_up(dead_rig, monkeypatch):
    released = threading.Event()
    monkeypatch.setattr(trial, "CHECK_WITHIN", 0.05)
    monkeypatch.setattr(DauSource, "check", lambda _: released.wait() and [])
    outcome = slurrydaq("check", dead_rig, "--only", "dau")
    released.set()
    assert outcome.code == 1 and "gave no answer" in outcome.out and "Not working: dau." in outcome.out


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        (("alarms", 0, "channel"), "discharge_presure", "Did you mean 'discharge_pressure'"),
        (("channels", "torque"), None, "needs this channel"),
        (("instruments", "drive", "profile"), "lost.toml", "lost.toml cannot be read"),
    ],
)
def test_check_finds_what_would_stop_a_recording(dead_rig, keys, value, words):
    draft = Draft.open(dead_rig)
    draft.put(keys, value)
    dead_rig.write_text(draft.text, encoding="utf-8")
    outcome = slurrydaq("check", dead_rig)
    assert outcome.code == 2 and words in outcome.err


def test_a_rig_with_no_speed_sensor_cannot_be_simulated_with_no_modbus_drive():
    with pytest.raises(InputError, match="no speed sensor"):
        simulated.rig_text(simulated.Simulation("hose", drive="hand"))
