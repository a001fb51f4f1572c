"""The real window, session and drivers against the simulated rig, whose own shaft speed is the judge."""

import threading

import pytest
from PySide6.QtTest import QTest

from daq.archive.reading import Archive
from daq.control.plans.plan import Plan
from daq.errors import RefusedCommandError
from tests.support.rigs import running
from tests.support.waiting import wait_until
from tests.support.windows import live_window, press, type_into, until

WRITES = (6, 16)  # Modbus functions


def turning(rig):
    return rig.bench.truth()["speed"] > 0


def start(rig, window):
    def ready():
        rig.session.control.alarms.acknowledge()
        return (state := window.pump.state).stopped and not state.objections

    until(ready, "the pump to be ready")
    window.refresh()
    window.pump.speed.setText("1200")
    press(window.pump, "Start")
    until(lambda: window.pump.state.at_speed, "1200 rpm")
    assert turning(rig)


@pytest.mark.slow
def test_each_interlock_stops_the_pump_while_the_windows_thread_is_blocked(qapp, tmp_path):
    with running(tmp_path, speed=40) as rig, live_window(rig) as window:
        bench, control = rig.bench, rig.session.control

        def apply(sensor, value):
            bench.set("calibration_sensor", sensor)
            bench.set("calibration_value", value)

        causes = {
            "trip:Overpressure": lambda: apply("discharge_pressure", 1.1e6),
            "trip:Overspeed": lambda: apply("speed", 2500 / 60),
            "trip:High torque": lambda: bench.set_fault("rig.impeller_rubbing"),
            "trip:Hot slurry": lambda: bench.set("temperature", 348.0),
            "trip:Running against a shut valve": lambda: control.valve.set_position(0),
            "trip:Low NPSH margin": lambda: bench.set("suction_valve", 0.05),
            "loss:High torque": lambda: bench.set_fault("dau.cable_pulled"),
        }
        assert {f"trip:{row.name}" for row in control.alarms.table} < causes.keys()
        no_sensor = next(c["value"] for c in bench.controls() if c["name"] == "calibration_sensor")
        rig.ready()
        for key, cause in causes.items():
            control.valve.set_position(1)
            start(rig, window)
            cause()
            wait_until(lambda: not turning(rig), key)  # no Qt event is handled meanwhile
            assert any(
                a.key.split(":")[0] == "loss" if "loss" in key else a.key == key for a in control.alarms.state
            )
            assert control.pump.state.objections
            bench.set("calibration_sensor", no_sensor)
            bench.set("temperature", 293.0)
            bench.set("suction_valve", 1.0)
            bench.set_fault("rig.impeller_rubbing", False)


def test_only_start_starts_the_pump_and_closing_stops_it(qapp, tmp_path):
    with running(tmp_path, details={}) as rig, live_window(rig) as window:
        session, bench, panel = rig.session, rig.bench, window.pump
        traffic = session.sources["drive"].traffic = []
        until(
            lambda: "density" in window.banner.instruction.words and "Cannot" in panel.status.words,
            "the reason for not starting",
        )
        type_into(window.details.density, "998")
        rig.ready()
        for text, words in (("-1", "outside"), ("NaN", "not a number"), ("1e6", "outside")):
            panel.speed.setText(text)  # with no Enter, whose own refusal could come after the next one
            press(panel, "Start")
            until(lambda words=words: words in window.message.words)
        type_into(panel.speed, "1200")  # Enter is not Start
        rig.wait(3)
        sent = [each.data for each in traffic if each.direction == "sent"]
        assert sent and not [frame for frame in sent if frame[1] in WRITES] and not turning(rig)

        start(rig, window)
        assert [each for each in traffic if each.direction == "sent" and each.data[1] in WRITES]
        bench.set_fault("drive.trip")
        until(lambda: panel.state.phase == "faulted" and not turning(rig))
        bench.set_fault("drive.trip", False)
        press(panel, "Reset")
        until(lambda: rig.said("Confirmed: the fault is reset"))
        rig.wait(5)
        assert not turning(rig)

        start(rig, window)
        bench.set_fault("modbus.cable_pulled")
        until(lambda: session.sources["drive"].health["drive"].online is False)
        bench.set_fault("modbus.cable_pulled", False)
        until(lambda: panel.state.stopped and not turning(rig))
        if panel.state.phase == "faulted":  # by its watchdog
            press(panel, "Reset")
        rig.wait(5)
        assert not turning(rig)

        start(rig, window)
        QTest.keyClicks(window.details.note, "Gland is dripping\r")
        window.close()
        until(lambda: not window.isVisible())
        assert session.stop_confirmed
        wait_until(lambda: not turning(rig))
        marked = window.test_page.workbench.chart.marks.events(0, session.now())
    with Archive(session.archive) as archive:
        kept = [each for each in archive.logbook.events if each.kind in ("command", "alarm", "note")]
    assert all(event in marked for event in kept)
    for words in ("Start refused", "Start the pump", "has a fault", "Reset the", "Gland is", "is closing"):
        assert any(words in event.text for event in kept), words


def test_stop_wins_over_a_plan_that_is_waiting_to_start(tmp_path):
    with running(tmp_path) as rig:
        session, pump, busy = rig.session, rig.ready(), threading.Event()
        session.submit(busy.wait)
        starting = session.start_plan(Plan(name="Late", speeds=["1200 rpm"]))
        pump.stop()
        wait_until(lambda: rig.said("Confirmed: the pump has stopped"))
        busy.set()
        with pytest.raises(RefusedCommandError, match="Stop was pressed meanwhile"):
            starting.result()
        assert not turning(rig)
