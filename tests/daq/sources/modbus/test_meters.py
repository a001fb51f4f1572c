"""Any instrument by its register map."""

import math
import random
import shutil
from itertools import count, product
from pathlib import Path
from unittest import mock

import pytest
import tomlkit
from hypothesis import given
from hypothesis import strategies as st

from daq import open_archive
from daq.engine.session import Session
from daq.errors import InputError
from daq.model.clock import Clock
from daq.model.samples import Quality
from daq.rig.model import parse_rig
from daq.setup.trial import Trial
from daq.sources.base import Input
from daq.sources.modbus.meter import Meter
from daq.sources.modbus.register_map import RegisterInput
from daq.sources.modbus.source import DriveSettings, MeterSettings, ModbusSource
from drivers.modbus.bus import Bus
from drivers.modbus.registers import LONGEST_READ, ORDERS, spans
from simulators.modbus import Ifc050, Ifc300, Mfc300
from tests.support.modbus import FLOW, METER, make_source, simulated_bus
from tests.support.pymodbus_meter import served, words_of
from tests.support.sinks import ListSink
from tests.support.waiting import wait_until

NUMBERS = {
    "int16": -1234,
    "uint16": 54321,
    "int32": -123456789,
    "uint32": 3123456789,
    "int64": -1234567890123456,
    "uint64": 2**63 + 2**40 + 2**20,
    "float32": -12.3456,
    "float64": 98765.4321012345,
}
Q = {"table": "input", "register": 100, "format": "float32", "unit": "m^3/h"}


def rig_of(folder, meter, units):
    """`units` are the channels', each named as its input is."""
    table = {
        "format_version": 1,
        "rig": {"name": "Bench", "kind": "general", "archives": "archives"},
        "instruments": {"meter": {"type": "modbus", "port": "COM4"} | meter},
        "channels": {
            name: {"instrument": "meter", "input": name, "unit": unit} for name, unit in units.items()
        },
    }
    return parse_rig(tomlkit.dumps(table), folder / "rig.toml")


def read_once(**settings):
    """The source, after one reading of every input."""
    meter = MeterSettings(**settings)
    inputs = {name: Input("meter", name, {}, unit) for name, unit in meter.units().items()}
    source = ModbusSource({"meter": meter}, inputs, Clock(), ListSink())
    source.connect()
    source.poll()
    source.disconnect()
    return source, {name: source.sink.all(name).raw[0] for name in inputs}


@pytest.mark.slow
def test_pymodbus_s_server_is_recorded_in_every_format_and_byte_order(tmp_path):
    tables, inputs, expected = {"holding": {}, "input": {}}, {}, {}
    for at, (table, (kind, number), order) in enumerate(product(tables, NUMBERS.items(), ORDERS)):
        name = f"{table}_{kind}_{order}"
        tables[table][4 * at] = words_of(number, kind, order)
        inputs[name] = {"table": table, "register": 4 * at, "format": kind, "order": order}
        inputs[name] |= {"scale": 0.01, "offset": 2, "unit": "bar"}
        expected[name] = pytest.approx((number / 100 + 2) * 1e5, rel=1e-7 if kind == "float32" else 1e-14)
    for table, (at, on) in product(("coil", "discrete"), enumerate((True, False))):
        tables[table] = {16: [True, False]}
        inputs[f"{table}_{at}"] = {"table": table, "register": 16 + at, "format": "bit", "unit": "Pa"}
        expected[f"{table}_{at}"] = on
    with served(**tables) as port:
        rig = rig_of(
            tmp_path, {"port": port, "timeout": "2 s", "inputs": inputs}, dict.fromkeys(inputs, "kPa")
        )
        with Session(rig) as session:
            wait_until(lambda: all(session.acquisition.read(name).good for name in inputs))
    with open_archive(next((tmp_path / "archives").glob("*.h5"))) as archive:
        assert {name: archive.samples(name).value[0] for name in inputs} == expected


def test_tcp_unit_0_is_read_and_an_instrument_with_no_channels_is_checked():
    with served(0, input={100: [0x4210, 0]}) as port:  # 36.0
        assert read_once(port=port, address=0, inputs={"q": Q})[1] == {"q": pytest.approx(0.01)}
        (result,) = ModbusSource({"m": MeterSettings(port=port, address=0)}, {}, Clock(), ListSink()).check()
    assert result.ok and "it answers" in result.detail


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"status": {"table": "holding", "register": 3, "bad_bits": [0, 2]}}, "status bit 2 is on,"),
        ({"status": {"table": "holding", "register": 3, "good_bits": [0, 2]}}, "status bit 0 is off,"),
        ({"status": {"table": "discrete", "register": 16, "bad_bits": [0]}}, "status bit 0 is on,"),
        ({"status": {"table": "holding", "register": 9, "bad_bits": [0]}}, "refused a read of register 9"),
        ({"register": 102, "bad_values": [-999.9]}, "its sign of a bad reading"),
        ({"register": 104, "format": "int16", "bad_values": [0x8000]}, "sends -32768"),
        ({"register": 104, "format": "int16", "bad_values": [-32768]}, "sends -32768"),
        ({"register": 105}, "no number"),
        ({"order": "CDAB"}, "absurd"),
        ({"limits": ["0 L/s", "5 L/s"]}, "outside 0 m³/h to 18.00 m³/h"),
        ({"register": 106}, "no such register"),
        ({"register": 30101}, "30101 is usually input register 100"),
    ],
)
def test_a_bad_reading_gives_no_number_and_costs_no_other(change, said):
    words = [0x4210, 0, *words_of(-999.9, "float32", "ABCD"), 0x8000, 0x7FC0, 0]
    sound = Q | {"status": {"table": "holding", "register": 3, "bad_bits": [1], "good_bits": [2]}}
    with served(input={100: words}, holding={3: [0b100]}, discrete={16: [True]}) as port:
        source, values = read_once(port=port, inputs={"q": sound, "bad": Q | change})
        (result,) = source.check()
    assert values == pytest.approx({"q": 0.01, "bad": math.nan}, nan_ok=True)
    assert source.sink.all("bad").quality[0] == Quality.DEVICE_FAULT
    assert said in source.problem("bad") and source.sink.said("meter cannot be trusted: bad: ")
    assert not result.ok and said in result.detail


def test_a_noisy_float_in_the_wrong_order_is_not_believed_between_its_absurd_values():
    noise = random.Random(1)
    device = mock.Mock(**{"read.side_effect": lambda *_: words_of(noise.gauss(36, 0.1), "float32", "CDAB")})
    meter = Meter(device, {"q": RegisterInput(**Q)}, "ABCD")
    believed = [math.isfinite(meter.read()["q"].si) for _ in range(1000)]
    assert not any(believed[10:])
    assert meter.by_order("q").values["CDAB"] == pytest.approx(0.01, rel=0.02)


def test_a_check_watches_a_float_until_a_wrong_order_shows(monkeypatch):
    monkeypatch.setattr("daq.sources.modbus.source.time", mock.Mock(monotonic=count(0, 0.02).__next__))
    looks_right, absurd = [0x4248, 0x4212], [0x7248, 0x4212]  # 36.56 and 36.61, low word first
    meter = MeterSettings(port="COM4", inputs={"q": Q})
    source = ModbusSource({"meter": meter}, {"q": Input("meter", "q", {}, "m^3/s")}, Clock(), ListSink())
    with mock.patch.object(Bus, "open"), mock.patch.object(Bus, "read") as read:
        read.side_effect = [*[looks_right] * 12, absurd]
        (result,) = source.check()
    assert not result.ok and "byte order" in result.detail


@pytest.mark.parametrize("order", ["ABCD", "CDAB"])
@pytest.mark.parametrize(
    ("model", "name", "expected"),
    [
        (Ifc050, "krohne-ifc050", {"mass_flow": 12.5, "counter_1": 1.25}),
        (
            Mfc300,
            "krohne-mfc300",
            {"mass_flow": 14.75, "counter_1": 1475, "density": 1180, "temperature": 296.15},
        ),
    ],
)
def test_the_packaged_krohne_maps(model, name, expected, order):
    meter = model(lambda _: FLOW, 0.08)
    meter.set_fault("swapped_words", order == "CDAB")
    meter.step(100.0)
    with simulated_bus() as rig:
        rig.line.devices[METER] = meter
        _, values = read_once(port=rig.port, map=name, order=order)
    common = {"volume_flow": FLOW, "flow_speed": 2.48680, "operating_time": 100, "counter_2": 0}
    assert values == pytest.approx(common | expected, rel=1e-5)


def test_one_krohne_is_not_taken_for_another():
    with simulated_bus() as rig:
        for model, said in ((Ifc050, "An IFC 050 is set up as"), (Mfc300, "may be a density. An MFC 300")):
            rig.line.devices[METER] = model(lambda _: FLOW, 0.08)
            rig.line.devices[METER].step(9000.0)
            (result,) = make_source(rig, drive=False).check()
            assert not result.ok and said in result.detail
        rig.line.devices[METER] = Ifc300(lambda _: FLOW, 0.08)
        assert math.isnan(read_once(port=rig.port, map="krohne-mfc300")[1]["density"])


def test_a_meter_may_not_keep_a_drive_waiting():
    meter = MeterSettings(port="COM4", inputs={f"q{at}": Q | {"register": 4 * at} for at in range(80)})
    drive = DriveSettings(port="COM4", address=2, profile="eaton-dg1", full_speed="3000 rpm")
    inputs = {name: Input("meter", name, {}, "m^3/s") for name in meter.inputs}
    with pytest.raises(ValueError, match=r"reading meter takes about 1\.1 s"):
        ModbusSource({"meter": meter, "drive": drive}, inputs, Clock(), ListSink())


def test_a_map_beside_the_rig_file_is_used(tmp_path):
    shutil.copy(Path(__file__).parents[3] / "fixtures" / "register-map-v1.toml", tmp_path / "ours.toml")
    with served(input={100: [0, 0x4210]}, holding={3: [0]}) as port:
        (result,) = Trial(rig_of(tmp_path, {"port": port, "map": "ours.toml"}, {"flow": "L/s"})).check()
    assert result == ("meter", True, "Smallest map at address 1: flow 36.000 m³/h")


@pytest.mark.parametrize(
    ("change", "said"),
    [
        ({"format": "float"}, "inputs.q.format: it should be 'float32'"),
        ({"order": "ACBD"}, "inputs.q.order"),
        ({"table": "coil"}, "inputs.q: 'format' is a bit"),
        ({"register": 400101}, "inputs.q.register: give the address on the wire"),
        ({"register": 65535}, "inputs.q: 'register' is too high"),
        ({"register": True}, "inputs.q.register"),
        ({"scale": 0}, "inputs.q.scale: it cannot be zero"),
        ({"scale": "0,1"}, "inputs.q.scale"),
        ({"unit": "cubes"}, "inputs.q.unit: 'cubes' is not a unit"),
        ({"unit": "bar"}, "channels.q.unit: meter gives this in a unit like Pa"),
        ({"regster": 1}, "Did you mean 'register'"),
        ({"format": "int16", "bad_values": [70000]}, "inputs.q.bad_values: 70000 does not fit"),
        ({"format": "int16", "bad_values": [0.5]}, "inputs.q.bad_values: 0.5 does not fit"),
        ({"limits": [0, 5]}, "inputs.q.limits: 0 needs a unit"),
        ({"status": {"table": "input", "register": 1}}, "inputs.q.status: add 'bad_bits'"),
    ],
)
def test_a_bad_map_names_its_key(tmp_path, change, said):
    with pytest.raises(InputError, match=said):
        Trial(rig_of(tmp_path, {"inputs": {"q": Q | change}}, {"q": "L/s"}))


@given(
    st.lists(st.builds(lambda at, size: range(at, at + size), st.integers(0, 90), st.sampled_from([1, 2, 4])))
)
def test_reads_cover_each_number_whole_and_nothing_else(wanted):
    reads = spans(wanted)
    assert all(any(set(each) <= set(read) for read in reads) for each in wanted)
    assert set().union(*reads) == set().union(*wanted)
    assert all(len(read) <= LONGEST_READ for read in reads)
