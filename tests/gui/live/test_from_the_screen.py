"""Whole tests done with the mouse and keys, by an operator who knows only what the screen says."""

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from gui.alarms.sound import POINT_TAKEN
from tests.support import run_scenes
from tests.support.stepped import Stepped, look
from tests.support.windows import press, type_into, until

pytestmark = pytest.mark.usefixtures("qapp")


def named(window, name):
    return until(
        lambda: next(
            (
                each
                for each in look(window).findChildren(QWidget)
                if each.isVisible() and each.accessibleName() == name
            ),
            None,
        ),
        name,
    )


def click(window, name):
    QTest.mouseClick(named(window, name), Qt.MouseButton.LeftButton)


def field(window, caption):
    labels = [each for each in window.findChildren(QLabel) if each.isVisible() and each.buddy()]
    (edit,) = [each.buddy() for each in labels if each.text().replace("&", "") == caption]
    assert isinstance(edit, QLineEdit)
    return edit


def words_after(rig, window, seconds):
    rig.wait(seconds)
    return look(window).banner.instruction.words


@pytest.mark.slow
def test_a_pump_test(tmp_path, monkeypatch):
    rig, heard = Stepped(tmp_path, details={}), []
    monkeypatch.setattr("gui.live.window.sound_alarm", heard.append)
    with rig.window() as window:
        for _ in range(100):
            words = words_after(rig, window, 2)
            if "Type the fluid and its density" in words:
                type_into(field(window, "Fluid"), "water")
                type_into(field(window, "Density"), "998")
            elif "press Start" in words:
                press(window, "Open fully")
                type_into(named(window, "Speed"), "1400")
                click(window, "Speed: a step up")
                press(window, "Start")
            elif window.banner.lamp.title == "POINT 4 TAKEN":
                break
            elif "Close the valve" in words:
                for _ in range(3):
                    click(window, "Valve opening: a step down")
            else:
                assert "Wait" in words or "Leave" in words
        truth, points = rig.plant.truth(), rig.session.logbook.points
        assert heard == [POINT_TAKEN] * 4 and "Point 4 taken" in window.test_page.result.tally.words
        assert (truth["speed"] * 60, rig.valve.state.position) == pytest.approx((1500, 0.55), rel=0.01)
        assert points[-1]["head"].mean == pytest.approx(truth["head"], rel=0.01)
        result = window.test_page.result
        until(lambda: look(window) and "best efficiency" in result.finding.words and result.plot.isVisible())
        click(window, "Speed: a step down")
        assert "Going to 1400 rpm" in words_after(rig, window, 0.5)
        press(window, "■ STOP")
        assert "press Start" in words_after(rig, window, 20) and rig.plant.truth()["speed"] == 0
        click(window, "Speed: a step up")
        assert "press Start" in words_after(rig, window, 3)


@pytest.mark.slow
def test_a_bbtv_test(tmp_path):
    rig = Stepped(tmp_path, "bbtv", details={}, fluid="kaolin-thin")
    plant, truths = rig.plant, []

    def turn(valve):
        press(window, valve)
        until(lambda: plant.plant.valve == valve.lower())

    with rig.window() as window:
        air = named(window, "Air pressure")
        for _ in range(120):
            words = words_after(rig, window, 1)
            if "Type the fluid and its density" in words:
                type_into(field(window, "Fluid"), "kaolin")
                type_into(field(window, "Density"), f"{plant.truth()['density']:.1f}")
                type_into(field(window, "In both vessels"), "210")
            elif window.banner.lamp.title == "RUN 2 TAKEN":
                break
            elif "put the air on" in words and plant.plant.valve == "shut":
                if "Choose the tube" in words:
                    tubes = named(window, "Tube")
                    QTest.keyClick(tubes, Qt.Key.Key_Space)
                    for key in (Qt.Key.Key_Down, Qt.Key.Key_Down, Qt.Key.Key_Return):
                        QTest.keyClick(tubes.view(), key)
                    until(lambda: look(window) and plant.plant.tube == "28", "the simulated tube to follow")
                before = plant.plant.air_pressure
                type_into(air, str(25 + 10 * len(truths)))
                until(lambda before=before: plant.plant.air_pressure != before)
                rig.wait(6)
                turn("Open")
            elif "Shut the valve" in words and plant.plant.valve == "open":
                truths.append(plant.truth())
                shown = float(window.test_page.readouts.cards[0].shown.text)
                assert shown == pytest.approx(truths[-1]["velocity"], rel=0.1)
                turn("Shut")
        points, table = rig.session.logbook.points, window.page("Points").table.model()
        assert len(points) == 2
        for point, truth in zip(points, truths, strict=True):
            assert point["wall_stress"].mean == pytest.approx(truth["wall_stress"], rel=0.03)
        headers = [
            table.headerData(at, Qt.Orientation.Horizontal).split("\n")[0]
            for at in range(table.columnCount())
        ]
        assert {"Direction", "8V/D", "Wall stress"} <= set(headers)


def test_an_alarm_shows_at_its_place_and_what_has_not_changed_is_not_painted(tmp_path):
    rig, painted = run_scenes.idle(tmp_path, "pump"), []

    class Watch(QObject):
        def eventFilter(self, widget, event):
            if event.type() == QEvent.Type.Paint:
                painted.append(widget)
            return False

    with rig.window() as window:
        rig.valve.set_position(1.0)
        rig.pump.start(1600 / 60)
        run_scenes.alarm(rig, "pump")
        page, watch = window.test_page, Watch()
        until(lambda: look(window) and page.hands.steppers and page.result.results.figures)
        assert {name: tag.shown.level for name, tag in page.diagram.tags.items() if tag.shown.level} == {
            "torque": "bad"
        }
        assert "more" not in window.alarms.alarm.text()  # its own warning is not another alarm
        for _ in range(5):
            look(window)
        for each in window.findChildren(QWidget):
            each.installEventFilter(watch)
        for _ in range(5):
            look(window)
        assert painted == []


def test_a_vessel_that_is_running_out_shows_on_the_diagram(tmp_path):
    rig = run_scenes.idle(tmp_path, "bbtv")
    run_scenes.transfer(rig, 1.5)
    run_scenes.alarm(rig, "bbtv")
    with rig.window() as window:
        tags = look(window).test_page.diagram.tags.values()
        assert {tag.shown.label for tag in tags if tag.shown.level == "bad"} == {
            "Left vessel",
            "Right vessel",
        }


def test_an_edited_alarm_is_kept_until_it_is_put_in_force_or_discarded(tmp_path):
    with run_scenes.idle(tmp_path, "pump").window() as window:
        page = window.page("Alarms")
        type_into(page.form.texts["trip"], "900")
        second = page.table.visualItemRect(page.table.item(1, 0)).center()
        for leave in (
            lambda: QTest.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=second),
            lambda: press(page, "New alarm"),
        ):
            leave()
            until(lambda: look(window) and page.table.selected == 0)
            assert page.form.texts["trip"].text() == "900" and "discard" in window.message.words
        press(page, "Discard")
        QTest.mouseClick(page.table.viewport(), Qt.MouseButton.LeftButton, pos=second)
        assert page.form.texts["name"].text() == "Overspeed"
