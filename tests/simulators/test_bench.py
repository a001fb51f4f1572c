import json
import math
import random
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulators.bench import Bench, BenchLine
from simulators.options import RIGS, Options
from simulators.rigs import build, serve
from simulators.sensors import Accuracy, draw_errors
from tests.support.plants import hand_rig, readings, settled


@pytest.fixture(scope="module")
def bench():
    server, ports = serve(build(Options("pump")))
    with server, Bench(ports["bench"]) as client:
        yield client


def test_controls_and_faults_show_what_was_set(bench):
    bench.set("route", "55.6")
    bench.set("calibration_sensor", "torque")
    bench.set_fault("dau.cable_pulled", True)
    controls = {control["name"]: control for control in bench.controls()}
    assert (controls["route"]["value"], controls["calibration_value"]["unit"]) == ("55.6", "N*m")
    assert [fault["name"] for fault in bench.faults() if fault["on"]] == ["dau.cable_pulled"]


@pytest.mark.parametrize(
    ("call", "arguments", "message"),
    [
        ("set", ("tap", 1), "no control 'tap'. Choose from: .*suction_valve"),
        ("set", ("valve", 50), "from 0 to 1"),
        ("set", ("valve", math.nan), "from 0 to 1"),
        ("set", ("valve", "open"), "must be a number"),
        ("set", ("fluid", "honey"), "Choose from: water, cmc-5"),
        ("set", ("fluid", "x" * 10_000), "at most 4096 bytes"),
        ("set_fault", ("dau.on_fire", True), "Choose from: .*dau.cable_pulled"),
        ("set_fault", ("dau.cable_pulled", "no"), "true or false"),
        ("aim", ("npsh_available", 3), "Start the pump first"),
    ],
)
def test_a_bad_request_is_explained_and_the_server_goes_on(bench, call, arguments, message):
    with pytest.raises(ValueError, match=message):
        getattr(bench, call)(*arguments)
    assert bench.truth()["speed"] == 0


def test_threads_share_a_client_and_clients_take_turns(bench):
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda flow: bench.aim("flow", flow), [0, 0.01] * 10))
    assert replies == [{"valve": 0.0}, {"valve": 1.0}] * 10
    with Bench(bench.port) as second:
        second.set("suction_valve", 0.25)
        assert {"suction_valve": 0.25}.items() <= {c["name"]: c["value"] for c in bench.controls()}.items()
        assert second.truth()["time"] > 0


WORDS = st.sampled_from(["set", "aim", "set_fault", "truth", "valve", "flow", "fluid", "motor"])
VALUES = st.recursive(WORDS | st.none() | st.floats() | st.integers(), lambda x: st.lists(x, max_size=3))
REQUESTS = st.fixed_dictionaries({"call": WORDS | VALUES, "arguments": VALUES})


@given(st.binary(max_size=40) | REQUESTS.map(lambda request: json.dumps(request).encode()))
def test_every_line_gets_one_answer(request_bytes):
    line = BenchLine(build(Options("pump")))
    for byte in request_bytes.replace(b"\n", b"") + b"\n":
        line.receive(bytes([byte]))
    assert set(json.loads(line.due())) in ({"result"}, {"error"})
    assert line.due() is None


@pytest.mark.parametrize("name", RIGS)
def test_no_settings_or_faults_make_the_physics_fail(name):
    rig, dice = build(Options(name, drive="hand")), random.Random(1)
    faults = [fault["name"] for fault in rig.faults() if fault["name"].startswith("rig.")]
    for _ in range(150):
        control = dice.choice(rig.controls())
        lowest, highest = control["minimum"], control["maximum"]
        values = control["choices"] or [lowest, highest, highest, dice.uniform(lowest, highest)]
        rig.set_fault(dice.choice(faults), dice.random() < 0.2)
        truth = settled(rig, 0.5, **{control["name"]: dice.choice(values)})
        truth.pop("time_to_air", None)
        assert all(map(math.isfinite, truth.values()))
        assert 0 <= truth["flow"] < 0.1


def test_hidden_errors_fill_the_stated_accuracy_and_stay_inside_it():
    dice = random.Random(0)
    draws = [draw_errors(Accuracy(750.0), -1e5, 2e5, dice) for _ in range(500)]
    worst = [max(abs(offset + gain * x) for x in (-1e5, 2e5)) for gain, offset in draws]
    assert 700 < max(worst) <= 750
    assert fmean(worst) > 250


def test_a_seed_decides_the_errors_and_the_noise():
    first, again, other = (readings(build(Options("pump", seed=seed)), 102, 5) for seed in (1, 1, 2))
    assert first == again != other


@pytest.mark.parametrize(
    ("sensor", "channel", "value", "volts"),
    [
        ("suction_pressure", 101, 125e3, 4),
        ("dp_low", 103, 3e3, 3),
        ("torque", 107, 500, 5),
        ("speed", 108, 25, 5),
    ],
)
def test_the_calibration_source_reaches_one_sensor_and_shows_its_fault(sensor, channel, value, volts):
    rig = hand_rig("pump", 0, sensor_errors=1.0, calibration_sensor=sensor, calibration_value=value)
    assert fmean(readings(rig, channel, 20)) == pytest.approx(volts, abs=0.02)
    assert fmean(readings(rig, 104, 20)) == pytest.approx(1.0, abs=0.011)
    rig.set_fault(f"{sensor}.out_of_calibration")
    assert fmean(readings(rig, channel, 20)) > volts + 0.05
    rig.set("calibration_sensor", "none")
    assert rig.sensors[sensor].applied is None
