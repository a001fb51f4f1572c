"""Each calibration with real mouse and key events, from the screen's words alone, on sensors that are 3 %
out of calibration. No screen on the way may cut text off or show an identifier."""

import os
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

import pytest
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QTabBar

from calibrations import History
from tests.support.calibrator import LEFT, Calibrator
from tests.support.legibility import clipped, identifiers
from tests.support.rigs import running
from tests.support.windows import live_window, until
from tests.support.wizards import error_at

pytestmark = pytest.mark.slow
_pictures = count()


@contextmanager
def at_the_page(folder, name):
    def look():
        window.refresh()
        with suppress(AssertionError):  # a layout takes some turns to follow its words
            until(lambda: not clipped(window), timeout=3)
        if kept := os.environ.get("SLURRYDAQ_SCREENSHOTS"):
            window.grab().save(str(Path(kept) / f"calibrate-{name}-{next(_pictures):03}.png"))
        assert (clipped(window), identifiers(window)) == ([], [])

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SLURRYDAQ_HOME", str(folder))
        with running(folder, name, speed=20) as rig, live_window(rig) as window:
            window.resize(1366, 700)
            for bar in window.findChildren(QTabBar):
                for index in (each for each in range(bar.count()) if bar.tabText(each) == "Calibrate"):
                    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())
            person = Calibrator(window, rig.bench, look)
            person.read("Choose a channel")
            until(lambda: all(each.configuration for each in rig.client().status.transmitters.values()))
            yield rig, person


@pytest.fixture(scope="module")
def pump_rig(qapp, tmp_path_factory):
    with at_the_page(tmp_path_factory.mktemp("pump"), "pump") as found:
        yield found


def begin(rig, person, channel, sensor=None):
    rig.bench.set_fault(f"{sensor or channel}.out_of_calibration")
    person.click_row(rig.session.channels[channel].label)
    person.look()
    person.press("Calibrate")


@pytest.mark.parametrize(
    ("channel", "loads"),
    [
        ("dp_low", (1e3, 5e3)),
        ("suction_pressure", (-60e3, 170e3)),
        ("torque", (20, 150)),
        ("speed", (10, 30)),
        ("flow", (0.01, 0.04)),
    ],
)
def test_a_channel_reads_true_after_its_calibration(pump_rig, channel, loads):
    rig, person = pump_rig
    rig.bench.set_fault(f"{channel}.out_of_calibration")
    assert error_at(rig, channel, loads[1]) > 1.5
    begin(rig, person, channel)
    person.work_through(channel)
    person.sign()
    assert max(error_at(rig, channel, load) for load in loads) < 1


def test_a_zero_check_and_a_nominal_span(pump_rig):
    rig, person = pump_rig
    person.click_row("Discharge pressure")
    person.press("Check the zero")
    person.step("discharge_pressure")
    person.read("zero is good")
    person.finish()
    person.pick("Procedure", "Nominal span")
    person.look()
    person.type("Your name", "Operator 1")
    person.press("Put it in force")
    person.read("The nominal span is in force")
    in_force = until(lambda: rig.session.calibrating.in_force.get("discharge_pressure"))
    assert in_force.procedure == "nominal"


def test_a_transmitter_that_does_not_answer_is_not_taken_to_have_been_set(pump_rig):
    rig, person = pump_rig
    person.click_row("Discharge pressure")
    person.pick("Procedure", "Point pressure")
    person.press("Calibrate")
    person.work_through("discharge_pressure", up_to="step 3 of")
    rig.bench.set_fault("discharge_ppt.no_hart")
    person.press("Set the range")
    person.read("Not done")
    person.look()
    assert "confirms" not in person.words and person.stage() == "step 3 of"
    rig.bench.set_fault("discharge_ppt.no_hart", False)
    person.press("Cancel")
    person.finish()


def test_the_viscometer_with_slips_on_the_way(qapp, tmp_path):
    with at_the_page(tmp_path, "bbtv") as (rig, person):
        person.click_row(rig.session.channels["imbalance"].label)
        person.pick("Weights", "900 kg to lift")
        begin(rig, person, "imbalance", "load_cell")
        person.work_through("", up_to="step 4 of")
        person.read("Waiting for you to change the load")
        assert "dead" not in person.words and "100 kg LEFT" in person.large_text
        person.press("Record the point")
        person.read("If the load is on, .* dead")
        person.look()
        person.work_through("", up_to="step 6 of")
        person.press("Back")
        person.read("That point was dropped")
        assert "200 kg LEFT" in person.large_text
        person.work_through("")
        person.press("Back")
        assert "450 kg RIGHT" in person.large_text
        until(lambda: person.window.banner.instruction.words.startswith("450 kg RIGHT. Bring the weights"))
        person.type("On the right", " + ")
        person.press("Record the point")
        person.read("Type the weights")
        person.type("On the right", "400 + 25 + 25")
        person.work_through("")
        person.type("Your name", "Operator 1")
        person.press("Put it in force")
        person.read("Enter the reference used")
        assert not History(rig.session.rig.calibration_folder).all("imbalance")
        person.sign()
        assert person.lifted == 900
        for side in ("left", "right"):
            rig.bench.set(f"{side}_contents", 0)
        assert max(error_at(rig, "imbalance", load) for load in (-400, 330)) < 1
        rig.bench.set("left_weight", 0)

        begin(rig, person, "dp_high")
        person.work_through("dp_high", up_to="step 7 of")
        person.press("Record the point")
        person.read("Type the difference between the mercury levels")
        person.work_through("dp_high")
        person.sign()
        assert max(error_at(rig, "dp_high", load) for load in (20e3, 190e3)) < 1
        made = History(rig.session.rig.calibration_folder).in_force("dp_high")
        assert (made.procedure, made.reference_instrument) == ("dpt-manometer", "Standard 7")
