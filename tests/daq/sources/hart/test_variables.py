"""Further variables, newer units, a parked current and warnings."""

import math

import pytest

from daq.model.samples import Quality
from daq.setup.draft import Draft
from daq.setup.trial import Trial
from daq.sources.base import Input
from daq.sources.hart.source import HartSettings
from drivers.hart import Measurement, Status, units
from drivers.hart.replies import Reply
from simulators.hart import KrohneHart
from simulators.transmitter import Transmitter
from tests.support import hart
from tests.support.hart import PRESSURE, fuji
from tests.support.rigs import edited

bench = hart.bench


def in_unit(code, size, **options):
    device = fuji(**options)
    device.UNITS, device.unit = {code: size}, code
    return device


def test_a_captured_reply_holds_four_variables():
    data = bytes.fromhex("40800000" + "0A BCF62D77" * 4)
    found = Measurement.decode(Reply(3, 0, Status(0), data)).variables
    assert {name: str(each) for name, each in found.items()} == dict.fromkeys(
        ("pv", "sv", "tv", "qv"), "-0.030051 kg/cm^2"
    )
    assert list(Measurement.decode(Reply(3, 0, Status(0), data[:18])).variables) == ["pv", "sv"]


@pytest.mark.parametrize(
    ("code", "si", "size"),
    [  # NIST SP 811
        (90, "kg/m^3", 1000), (91, "kg/m^3", 1000), (92, "kg/m^3", 1), (93, "kg/m^3", 119.8264),
        (94, "kg/m^3", 16.01846), (95, "kg/m^3", 1000), (96, "kg/m^3", 1000), (97, "kg/m^3", 1),
        (105, "1", 0.01), (106, "1", 0.01), (170, "Pa", 98.0638), (171, "Pa", 9806.38), (172, "Pa", 1333.22),
        (173, "Pa", 47.88026), (174, "Pa", 100), (175, "Pa", 6894.757), (176, "Pa", 9.80665),
    ],
)  # fmt: skip
def test_units_of_density_solids_and_pressure(code, si, size):
    unit = units.by_code(code, units.PRESSURE_CLASS)
    assert (unit.si, unit.factor) == (si, pytest.approx(size, rel=5e-6))
    assert bool(units.by_code(code, 66).si) == (code < 170)


def test_further_variables_are_read_and_judged_apart_from_the_first(bench):
    wanted = {"pv": "m^3/s", "sv": "m/s", "tv": "K", "qv": "S/m"}
    meter = KrohneHart(Transmitter(lambda _: 0.0125, 0.0, 0.06))
    rig = bench(meter, {name: Input("pt", name, {}, unit) for name, unit in wanted.items()})
    assert "sv is 2.4868 m/s; tv is 28.25 degC" in rig.source.check()[0].detail
    rig = bench(meter, rig.source.inputs).start()
    assert [rig.next(name) for name in wanted] == pytest.approx([0.0125, 2.4868, 301.4, 0.05], rel=1e-4)
    meter.set_fault("other_out_of_limits")
    rig.next("tv", Quality.OVERLOAD)
    rig.next("pv")


def test_a_variable_that_it_lacks_gives_no_number(bench):
    rig = bench(inputs={"t": Input("pt", "sv", {}, "K")}).start()
    assert math.isnan(rig.next("t", Quality.DEVICE_FAULT)) and rig.event("no variable 'sv'")


def test_a_code_that_goes_by_class_is_believed_only_of_a_newer_pressure_transmitter(bench):
    rig = bench(in_unit(171, 9806.38, revision=7)).start()
    assert rig.next("p") == pytest.approx(PRESSURE, rel=1e-5)
    assert rig.source.configuration("pt").upper == pytest.approx(6000, rel=1e-5)
    of_flow = in_unit(171, 1.0, revision=7)
    of_flow.CLASS = 66
    for device in (of_flow, in_unit(171, 1.0)):
        assert math.isnan(bench(device).start().next("p", Quality.DEVICE_FAULT))


def test_absolute_pressure_is_never_taken_for_gauge(bench):
    measures = {"p": {}, "gauge": {"atmosphere": "100 kPa"}, "absolute": {"atmosphere": "0 kPa"}}
    device = in_unit(175, 6894.757, pressure=150e3, revision=7)
    device.transmitter.limits = (0, 1e6)
    rig = bench(device, {name: Input("pt", "pv", each, "Pa") for name, each in measures.items()}).start()
    assert math.isnan(rig.next("p", Quality.DEVICE_FAULT)) and rig.event("absolute pressure")
    assert [rig.next("gauge"), rig.next("absolute")] == pytest.approx([50e3, 150e3])
    with pytest.raises(ValueError, match="only a pressure"):
        HartSettings(port="COM4").raw_unit(Input("pt", "sv", measures["gauge"], "K"))


def test_a_current_parked_at_address_0_is_no_loop_test(bench):
    rig = bench(fuji(revision=7, parked=True)).start()
    assert rig.reads_true() and rig.next("i", Quality.LOOP_FAULT) == pytest.approx(0.004)
    assert not rig.sink.said("does not follow")


def test_a_loop_test_at_another_address_is_not_taken_for_parking(bench):
    rig = bench(fuji(revision=7, polling_address=3, parked=False)).start()
    assert rig.next("i") == pytest.approx(0.008)
    rig.sensor.fixed_current = 0.012
    rig.next("i", Quality.CALIBRATING)
    assert rig.event("does not follow")


def test_a_warning_that_the_span_is_too_small_is_passed_on(bench):
    rig = bench().start()
    known = rig.panel.set_range(0, 40).result(30)
    assert known.upper == pytest.approx(40) and "warning 14: the span is below" in known.warning
    assert rig.event("warning 14").kind == "warning"
    assert not rig.panel.set_range(0, 6000).result(30).warning


def test_a_range_in_an_unknown_unit_fails_the_check(bench):
    rig = bench()
    rig.device.set_fault("vendor_unit")
    draft = Draft.new("pump")
    draft.put(("instruments", "pt"), {"type": "hart", "port": rig.source.instruments["pt"].port})
    draft.put(("channels", "dp_low", "transmitter"), "pt")
    (result,) = Trial(edited(draft.text)).check(["pt"])
    assert (
        not result.ok
        and "cannot be checked until it is given a unit other than unit code 240" in result.detail
    )
