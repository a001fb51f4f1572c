import numpy as np
import pytest

from cli.operators.programme import AtThePump
from daq.errors import InputError, RefusedCommandError
from daq.kinds.pulsation.examining import damping_of, examine
from daq.model.samples import Quality
from daq.rig.control import AlarmSettings
from tests.support.rigs import running
from tests.support.waiting import wait_until

PRESSURE = "discharge_pressure"


@pytest.fixture(scope="module")
def hose(tmp_path_factory):
    with running(tmp_path_factory.mktemp("fast"), "hose", speed=15) as rig:
        yield rig


@pytest.fixture
def pump(hose):
    wait_until(lambda: hose.session.read("npsh_available").good, "the full scan")
    at_the_pump = AtThePump(hose.operator())
    at_the_pump.run_at(48)
    return at_the_pump


def go_fast(session, seconds=300):
    session.fast_mode.start(session.fast_mode.propose(PRESSURE, seconds))
    wait_until(lambda: session.read("flow").quality is Quality.PAUSED, "the others to pause")


def wait_for_the_full_scan(rig, why):
    wait_until(lambda: rig.said(f"Fast mode is over: {why}"), why)
    wait_until(lambda: rig.session.read("flow").good and not rig.session.control.alarms.blind_time_left)


def test_it_says_what_goes_blind_and_starts_nothing_else(hose, pump):
    session, fast = hose.session, hose.session.fast_mode
    proposal = fast.propose(PRESSURE, 30)
    assert proposal.blind == ("No flow", "Hot fluid", "Low NPSH margin")
    assert "No flow; Hot fluid; Low NPSH margin" in fast.question(proposal)
    assert "Overpressure" in fast.propose("line_pressure_1", 30).blind
    for channel, seconds in ((PRESSURE, 301), (PRESSURE, np.nan), ("pressure_rise", 30), ("speed", 30)):
        with pytest.raises(InputError):
            fast.propose(channel, seconds)
    alarms, table = session.control.alarms, list(session.control.alarms.table)
    alarms.replace([*table, AlarmSettings(name="Line", channel="line_pressure_1", trip="19 bar")])
    with pytest.raises(RefusedCommandError, match="have changed"):
        fast.start(proposal)
    alarms.replace(table)
    assert fast.active is None and not alarms.blind_time_left


def test_it_ends_by_itself_with_no_unmarked_hole_and_a_point_on_each_side(hose, pump):
    session = hose.session
    pump.until(lambda: session.tester.lamp.steady and session.logbook.points, "a point")
    began, truth = session.now(), hose.bench.truth()
    go_fast(session, 20)
    paused = session.read("flow").time
    wait_for_the_full_scan(hose, "its time is up")
    ended = session.fast_mode.ended_at
    pump.until(lambda: session.logbook.points[-1].start > ended, "the next point")

    seen = examine(session, PRESSURE, began - 5, ended)
    assert seen.result.sample_rate > 100 and not seen.warnings
    assert seen.result.frequency == pytest.approx(0.8, rel=0.005)
    assert seen.result.half_range == pytest.approx(truth["pulsation_half_range"], rel=0.02)
    time, _, _, quality = session.samples(PRESSURE, began - 5, session.now())
    marks = np.flatnonzero(quality)
    assert list(quality[marks]) == [Quality.PAUSED] * 2
    assert np.diff(time[marks[0] + 1 : marks[1]]).max() < 0.02
    assert np.delete(np.diff(time), marks).max() < 0.3
    for point in session.logbook.points:
        assert point.accepted and (point.end < paused + 6 or point.start > ended)
        assert point["flow"].mean == pytest.approx(truth["flow"], rel=0.02)


def test_stop_ends_it_and_the_transmitters_damping_is_warned_of(hose, pump):
    session = hose.session
    go_fast(session)
    pump.wait(10)
    stopped = session.now()
    pump.stop()
    wait_for_the_full_scan(hose, "the pump was stopped")
    wait_until(lambda: pump.operator.pump.stopped)
    session.sources["discharge_ppt"].transmitter("discharge_ppt").set_damping(0.5).result()
    assert (damping_of(session, PRESSURE, stopped), damping_of(session, PRESSURE, np.inf)) == (0, 0.5)
    pump = AtThePump(pump.operator)
    pump.run_at(48)
    pump.wait(10)
    warnings = examine(session, PRESSURE, session.now() - 8, session.now()).warnings
    assert any("damping of 0.5 s hides" in each for each in warnings)


def test_the_scanned_pressure_still_trips_which_ends_it(hose, pump):
    go_fast(hose.session)
    hose.bench.set("discharge_valve", "shut")
    wait_for_the_full_scan(hose, "an interlock tripped")
    assert "Overpressure" in pump.operator.pump.stop_reason
    with pytest.raises(RefusedCommandError, match="has tripped"):
        go_fast(hose.session)
    hose.bench.set("discharge_valve", "open")
    wait_until(
        lambda: not any(alarm.active for alarm in hose.session.control.alarms.state), "the cause to go"
    )
    hose.session.control.alarms.acknowledge()


def test_closing_the_session_ends_it(hose, pump):
    go_fast(hose.session)
    hose.session.close()
    assert hose.session.fast_mode.active is None and hose.session.stop_confirmed
