"""Ports and types, as people write them in a rig file or a form."""

from pathlib import Path

import pytest
import tomlkit

from daq.errors import InputError
from daq.rig.model import parse_rig
from daq.sources.ports import port_for
from daq.sources.wiring import Wiring


def instrument(**table):
    rig = {
        "format_version": 1,
        "rig": {"name": "Bench", "kind": "general"},
        "instruments": {"it": table, "loop": {"type": "hart", "port": "COM9"}},
        "channels": {"p": {"instrument": "loop", "input": "pv", "unit": "kPa"}},
    }
    return Wiring(parse_rig(tomlkit.dumps(rig), Path("rig.toml"))).instruments["it"]


@pytest.mark.parametrize(
    ("typed", "scheme", "port"),
    [
        ("192.0.2.1:502", "tcp", "tcp://192.0.2.1:502"),
        ("192.0.2.1", "tcp", "tcp://192.0.2.1"),
        ("moxa-1.example: 4001", "socket", "socket://moxa-1.example:4001"),
        ("192.0.2.1:5025", "visa", "TCPIP::192.0.2.1::5025::SOCKET"),
        *((kept, "tcp", kept) for kept in ("COM3", "/dev/ttyS0", "GPIB0::9", "socket://192.0.2.1:4001")),
    ],
)
def test_a_bare_address_becomes_a_port(typed, scheme, port):
    assert port_for(typed, scheme) == port


@pytest.mark.parametrize(
    ("table", "line"),
    [
        ({"type": "modbus", "port": "192.0.2.1:502"}, "tcp://192.0.2.1:502"),
        ({"type": "ifc300", "port": " TCP://192.0.2.1"}, "tcp://192.0.2.1"),
        ({"type": "hart", "port": "192.0.2.1:4001"}, "socket://192.0.2.1:4001"),
        ({"type": "text", "port": "192.0.2.1:4001"}, "socket://192.0.2.1:4001"),
        ({"type": "modbus", "port": "com 4"}, "COM4"),
        ({"type": "text", "port": "COM4:"}, "COM4"),
        ({"type": "34970a", "resource": r"\\.\com12"}, "ASRL12::INSTR"),
        ({"type": "34970a", "resource": "192.0.2.1"}, "TCPIP::192.0.2.1::5025::SOCKET"),
    ],
)
def test_a_rig_file_takes_an_address_as_the_form_does(table, line):
    assert instrument(**table).line == line


@pytest.mark.parametrize("kind", ["modbus", "text"])
@pytest.mark.parametrize("written", ["E", "even", "Even"])
def test_parity_is_a_word_or_a_letter(kind, written):
    assert instrument(type=kind, port="COM4", parity=written).parity == "even"


@pytest.mark.parametrize(
    ("model", "cure"),
    [
        ("IFC 050", 'type = "modbus" and map = "krohne-ifc050"'),
        ("mfc300", 'map = "krohne-mfc300"'),
        ("DAQ973A", "Did you mean '34970a'"),
        ("siemens-v20", 'type = "drive" and profile = "siemens-v20"'),
        ("ifc100", "Choose from: 34970a, modbus"),
    ],
)
def test_a_model_given_as_a_type_is_not_pointed_to_another_model(model, cure):
    with pytest.raises(InputError, match=cure):
        instrument(type=model, port="COM4")
