import subprocess
import sys
from pathlib import Path

import pytest

from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.settings import validate
from daq.sources.base import Input
from daq.sources.modbus import files
from daq.sources.modbus.source import DriveSettings, FlowmeterSettings, ModbusSource
from tests.support.modbus import PROFILES, polling, run_at, simulated_bus
from tests.support.sinks import ListSink

SMALLEST = Path(__file__).parents[3] / "fixtures" / "drive-profile-v1.toml"
DRIVE = {"type": "drive", "port": "COM4", "profile": "eaton-dg1", "full_speed": "2750 rpm"}


def test_packaged_profiles_say_what_is_unconfirmed():
    assert sorted(files.PROFILES.paths()) == sorted(PROFILES)
    assert all(files.PROFILES.load(name).unconfirmed for name in PROFILES)


def test_a_users_own_profile_runs_a_drive(private_home):
    (private_home / "drives").mkdir()
    (private_home / "drives" / "ours.toml").write_bytes(SMALLEST.read_bytes())
    assert files.PROFILES.load("ours") == files.PROFILES.load(str(SMALLEST))
    with simulated_bus() as rig, polling(rig, drive={"profile": "ours"}):
        run_at(rig, 20.0)
        assert rig.link.status.watchdog == "unknown"


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format_version = 1", "format_version = 2", "needs a newer slurrydaq"),
        ("stop = 0x0300", "stop = 0x0301", "cannot also be stop"),
        ("stop = 0x0300", "stop = 70000", "control.stop"),
        ("full = 10000", "", "either 'full' or 'hertz'"),
        ("running = { on = [1] }", "running = {}", "at least one bit"),
        ("reset = 0x0304", "", "either 'reset' in"),
        ("reset = 0x0304", "reset = 1\ncoil = true", "only 0 or 1"),
        ("reset = 0x0304", "[reset]\naddress = 2000", "different addresses"),
        ("[control]", "write_function = 15\n[control]", "write_function"),
        ("frequency =", "current =", "needs 'frequency'"),
    ],
)
def test_a_wrong_profile_names_the_file_and_cause(tmp_path, old, new, said):
    path = tmp_path / "mine.toml"
    path.write_text(SMALLEST.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"mine.toml.*{said}"):
        files.PROFILES.load(str(path))


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"profile": "eaton-dg2"}, "Did you mean 'eaton-dg1'"),
        ({"port": "http://localhost"}, "is not a port"),
        ({"port": "socket://localhost"}, "is not a port"),
        ({"address": 0}, "address"),
        ({"full_speed": 2750}, "needs a unit"),
        ({"interval": "5 s"}, "interval"),
        ({"zero_speed": "3000 rpm"}, "less than full_speed"),
        ({"profile": "altivar", "zero_speed": "300 rpm"}, "Remove zero_speed"),
    ],
)
def test_wrong_settings_are_explained(change, said):
    with pytest.raises(InputError, match=said):
        validate(DriveSettings, DRIVE | change, "rig.toml")


def test_an_input_needs_a_known_name_and_the_rating_that_scales_it():
    drive = DriveSettings(**DRIVE)
    assert drive.raw_unit(Input("vsd", "speed", {}, "rev/s")) == "rev/s"
    with pytest.raises(ValueError, match=r"Add rated_torque to \[instruments.vsd\]"):
        drive.raw_unit(Input("vsd", "torque", {}, "N*m"))
    with pytest.raises(ValueError, match="Did you mean 'volume_flow'"):
        FlowmeterSettings(port="COM4").raw_unit(Input("meter", "volumeflow", {}, "m^3/s"))


@pytest.mark.parametrize(
    ("meter", "said"), [({}, "both have address 1"), ({"address": 2, "baud": 9600}, "differ in baud")]
)
def test_instruments_on_one_port_must_agree(meter, said):
    instruments = {"vsd": DriveSettings(**DRIVE), "meter": FlowmeterSettings(port="COM4", **meter)}
    with pytest.raises(ValueError, match=said):
        ModbusSource(instruments, {}, Clock(), ListSink())


def test_settings_can_be_read_without_loading_pymodbus():
    code = "import sys, daq.sources.modbus; sys.exit('pymodbus' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
