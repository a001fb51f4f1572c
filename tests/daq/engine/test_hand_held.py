"""A hand-held can change what a transmitter's current means while HART polling is paused."""

import numpy as np
import pytest

from daq.archive.reading import Archive
from daq.errors import RefusedCommandError
from daq.model.samples import Quality
from tests.support.rigs import running
from tests.support.waiting import wait_until

PRESSURE, SPAN = 300e3, 1500e3  # Pa
CHANNEL, TRANSMITTER = "discharge_pressure", "discharge_ppt"


@pytest.fixture
def rig(tmp_path):
    def edit(document):
        for channel in document["channels"].values():
            if channel.get("transmitter", TRANSMITTER) != TRANSMITTER:
                del document["instruments"][channel.pop("transmitter")]
        document["instruments"][TRANSMITTER].update(timeout="0.3 s", retries=1)

    with running(tmp_path, edit=edit, sensor_errors=0) as rig:
        rig.ready()
        wait_until(lambda: rig.session.sources[TRANSMITTER].configuration(TRANSMITTER))
        rig.bench.set("calibration_sensor", CHANNEL)
        rig.bench.set("calibration_value", PRESSURE)
        wait_until(lambda: reads_true(rig))
        yield rig


def reads_true(rig):
    return rig.session.read(CHANNEL).value == pytest.approx(PRESSURE, rel=0.01)


def rerange_unseen(rig, upper):
    """As a hand-held would: the program's own record of the range is not touched."""
    source = rig.session.sources[TRANSMITTER]
    source.submit(lambda: source._devices[TRANSMITTER].connected().set_range(0, upper)).result(30)
    volts = 1 + 4 * PRESSURE / upper
    wait_until(lambda: rig.session.read(CHANNEL).raw == pytest.approx(volts, abs=0.01))


@pytest.mark.parametrize("set_back", [False, True])
def test_no_reading_at_another_range_passes_as_good(rig, set_back):
    session, began = rig.session, rig.session.now()
    session.transmitters.hand_held(TRANSMITTER, True)
    rerange_unseen(rig, SPAN / 2)
    start = session.now()
    rig.wait(5)
    point = session.submit(lambda: session.tester.editor.take(start, session.now())).result()
    if set_back:  # which no later read of the range can reveal
        rerange_unseen(rig, SPAN)
    session.transmitters.hand_held(TRANSMITTER, False)
    wait_until(lambda: session.read(CHANNEL).quality is (Quality.GOOD if set_back else Quality.WRONG_SCALE))

    assert point.rejected == "Discharge pressure has no good readings"
    with Archive(session.close()) as archive:
        samples = archive.samples(CHANNEL, began, np.inf)
        assert samples.value[samples.quality == Quality.GOOD] == pytest.approx(PRESSURE, rel=0.03)
        assert np.isfinite(archive.samples(CHANNEL, point.start, point.end).raw).all()
        assert any("hand-held" in each.text and "left blank" in each.text for each in archive.events)


def test_the_channel_stays_blank_until_the_range_has_been_read_again(rig):
    session = rig.session
    session.transmitters.hand_held(TRANSMITTER, True)
    rig.bench.set_fault(f"{TRANSMITTER}.no_hart")
    session.transmitters.hand_held(TRANSMITTER, False)
    wait_until(lambda: rig.said(f"{TRANSMITTER} is offline") and rig.said("not been read since"))
    assert not session.read(CHANNEL).good
    rig.bench.set_fault(f"{TRANSMITTER}.no_hart", False)
    wait_until(lambda: reads_true(rig))


def test_the_pump_never_runs_on_an_interlock_whose_range_is_unknown(rig):
    transmitters, pump = rig.session.transmitters, rig.ready()
    transmitters.hand_held(TRANSMITTER, True)
    wait_until(lambda: "Overpressure" in " ".join(pump.state.objections))
    with pytest.raises(RefusedCommandError):
        pump.start(15.0)
    transmitters.hand_held(TRANSMITTER, False)
    rig.ready().start(15.0)
    with pytest.raises(RefusedCommandError, match="Overpressure"):
        transmitters.hand_held(TRANSMITTER, True)


def test_a_change_that_nobody_announced_names_the_doubtful_time(rig):
    before = rig.session.now()
    rerange_unseen(rig, SPAN / 2)
    (event,) = wait_until(lambda: rig.said("range changed"))
    assert 0 < event.data["since"] < before and "may be wrong" in event.text
