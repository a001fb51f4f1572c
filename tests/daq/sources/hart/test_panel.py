import json
import math

import pytest

from daq.errors import InputError
from daq.model.samples import Quality
from drivers.errors import RefusedError
from tests.support import hart
from tests.support.hart import IMPATIENT, PRESSURE, fuji
from tests.support.waiting import wait_until

bench = hart.bench


def test_read_everything(bench):
    rig = bench(fuji(device_id=77)).start()
    assert rig.panel.read_pv("Pa").result() == PRESSURE
    rig.device.set_fault("malfunction")
    seen = rig.panel.read_all().result()
    assert (seen.identity.manufacturer, seen.configuration.serial) == (21, "77")
    assert (seen.configuration.lower_limit, seen.configuration.upper_limit) == (-6000, 6000)
    assert (seen.measurement.pv, seen.measurement.current) == (PRESSURE, 0.008)
    assert "malfunction" in seen.status[0] and "01 00" in seen.status[-1]


def test_writes_reach_the_transmitter_and_the_log(bench):
    rig = bench().start()
    assert rig.panel.set_unit("psi").result().unit == "psi"
    rig.panel.set_range(-1000, 4000).result()
    rig.panel.set_damping(0.5).result()
    assert rig.panel.set_tag("dpt-low1", "SIXTEEN CHARS ./").result().tag == "DPT-LOW1"
    assert (rig.device.tag, rig.device.descriptor, rig.device.unit) == ("DPT-LOW1", "SIXTEEN CHARS ./", 6)
    assert rig.sensor.current(0) == pytest.approx(0.012)
    logged = [
        (e.data["setting"], e.data["old"], e.data["new"]) for e in rig.sink.events if e.kind == "command"
    ]
    assert logged == [
        ("unit", "kPa", "psi"),
        ("range", pytest.approx([0, 6000]), pytest.approx([-1000, 4000])),
        ("damping", 0, 0.5),
        ("tag", "PT-1", "DPT-LOW1"),
        ("descriptor", "", "SIXTEEN CHARS ./"),
    ]
    assert rig.panel.set_tag("B").result().descriptor == "SIXTEEN CHARS ./"
    assert rig.reads_true()
    assert not rig.sink.said("at the transmitter")
    json.dumps([event.data for event in rig.sink.events], allow_nan=False)


def test_readings_go_on_during_a_queue_of_jobs(bench):
    rig = bench().start()
    jobs = [rig.panel.read_all() for _ in range(4)]
    counts = []
    for job in jobs:
        job.add_done_callback(lambda _: counts.append(len(rig.sink.good("p"))))
    wait_until(lambda: len(counts) == 4)
    assert counts[-1] > counts[0]


def test_values_that_cannot_be_sent_change_nothing(bench):
    rig = bench().start()
    before, panel = rig.source.configuration("pt"), rig.panel
    for job in (
        panel.set_tag("Düse"),
        panel.set_range(0, math.nan),
        panel.set_range(5, 5),
        panel.set_unit("L/s"),
        panel.set_damping(-1),
        panel.fix_current(4),
        panel.fix_current(0.004, math.inf),
        panel.trim(0.004),
    ):
        assert isinstance(job.exception(), InputError)
    assert panel.read_all().result().configuration == before
    assert not rig.source.current_fixed("pt")


def test_refused_writes_say_why(bench):
    rig = bench().start()
    assert "upper range value is too high" in str(rig.panel.set_range(0, 1e6).exception())
    assert "vent it first" in str(rig.panel.zero().exception())
    rig.device.set_fault("write_protected")
    assert isinstance(rig.panel.fix_current(0.004).exception(), RefusedError)
    assert not rig.source.current_fixed("pt")
    assert "write-protected" in rig.event("loop test was not confirmed").text
    assert rig.reads_true()


def test_a_write_that_is_acknowledged_but_not_stored_fails(bench):
    rig = bench().start()
    rig.device.set_fault("forgets_writes")
    panel = rig.panel
    jobs = panel.set_range(0, 5000), panel.set_tag("X"), panel.set_unit("bar"), panel.set_damping(1)
    for job in (*jobs, panel.zero(), panel.fix_current(0.02)):
        assert "reading back" in str(job.exception())
    assert len(rig.sink.said("not confirmed")) == 6


def test_zero_and_trims_correct_the_output(bench):
    rig = bench(fuji(0.0)).start()
    rig.sensor.offset_error = 90.0
    assert rig.panel.zero().result() == pytest.approx(0, abs=1e-6)
    assert rig.event("zeroed").data["old"] == pytest.approx(90)
    with rig.server.lock:
        rig.sensor.current_trim = (5e-5, -8e-5)
    for level in (0.004, 0.020):
        rig.panel.fix_current(level).result()
        rig.panel.trim(rig.sensor.current(0)).result()
        assert rig.sensor.current(0) == pytest.approx(level, abs=1e-8)
    assert len(rig.sink.said("trimmed")) == 2


def loop_test(bench):
    rig = bench().start()
    rig.panel.fix_current(0.02, 3600).result()
    assert rig.source.current_fixed("pt")
    return rig


@pytest.mark.parametrize(
    ("end", "words"),
    [
        (lambda rig: rig.panel.release_current(), "asked for"),
        (lambda rig: rig.panel.fix_current(0.012, 1), "time was up"),
        (lambda rig: rig.panel.fix_current(0.0224), "interrupted"),  # more than this model can drive
        (lambda rig: rig.source.hand_held(True), "hand-held"),
        (lambda rig: rig.source.close(), "closing"),
    ],
)
def test_a_loop_test_ends_released(bench, end, words):
    rig = loop_test(bench)
    assert rig.sensor.current(0) == 0.02
    assert rig.next("i", Quality.CALIBRATING) == 0.02
    rig.next("p", Quality.CALIBRATING)
    end(rig)
    assert words in rig.event("current released").text
    assert rig.sensor.fixed_current is None
    assert not rig.source.current_fixed("pt")
    assert rig.sink.good("i") == pytest.approx(0.008)


@pytest.mark.parametrize("fault", ["cable_pulled", "port_gone"])
def test_a_loop_test_is_released_when_contact_returns(bench, fault):
    rig = loop_test(bench)
    rig.loop.set_fault(fault)
    rig.source._master.timeout = 0.1  # only now, since a false time-out would have ended the test early
    wait_until(lambda: not rig.source.health["pt"].online)
    assert rig.source.current_fixed("pt")
    rig.loop.set_fault(fault, False)
    assert rig.next("i") == pytest.approx(0.008)
    assert rig.sensor.fixed_current is None


def test_a_loop_test_whose_reply_is_lost_is_released(bench):
    rig = bench(**IMPATIENT).start()
    answer = rig.device.answer

    def lose_the_reply(command, data, primary):
        if command == 40 and any(data):
            rig.loop.set_fault("bad_checksum")
        return answer(command, data, primary)

    rig.device.answer = lose_the_reply
    wait_until(lambda: rig.panel.fix_current(0.02).exception() and rig.sensor.fixed_current)
    assert rig.source.current_fixed("pt")
    rig.device.answer = answer
    rig.loop.set_fault("bad_checksum", False)
    wait_until(lambda: not rig.source.current_fixed("pt"))
    assert rig.sensor.fixed_current is None


def test_closing_with_no_way_to_release_raises_an_alarm(bench):
    rig = loop_test(bench)
    rig.loop.set_fault("port_gone")
    rig.event("offline")
    rig.source.close()
    assert rig.event("may still be fixed").kind == "alarm"


def test_closing_while_the_port_is_down_opens_it_once_more_to_release(bench, monkeypatch):
    monkeypatch.setattr("daq.sources.base.RECONNECT_DELAYS", (600,))
    rig = loop_test(bench)
    with rig.server.lock:
        rig.loop.hang_up()
    rig.event("plugged in")
    assert rig.sensor.fixed_current == 0.02
    rig.source.close()
    assert rig.event("current released")
    assert rig.sensor.fixed_current is None


def test_a_current_left_fixed_by_someone_else_is_marked_and_can_be_freed(bench):
    rig = bench()
    rig.sensor.fixed_current = 0.012
    rig.start().next("p", Quality.CALIBRATING)
    assert rig.source.current_fixed("pt")
    assert rig.event("current is fixed").kind == "warning"
    rig.panel.release_current().result()
    assert rig.reads_true()
