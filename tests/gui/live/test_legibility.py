"""Every page of every kind of test can be read whole on a small screen."""

from dataclasses import replace

import pytest

from daq.control.pump_state import PumpState
from daq.link.guide import STOP_UNCONFIRMED, guide_when_lost
from daq.link.status import Alarm
from gui import theme
from gui.widgets import Status, button, column, label
from gui.window import Window
from tests.support import run_scenes
from tests.support.legibility import clipped, identifiers
from tests.support.stepped import SCREEN, look
from tests.support.windows import press, showing, until

pytestmark = pytest.mark.usefixtures("qapp")
FROM_AFAR = 24  # pixels, which are 8 in a picture shrunk to a third
SCALED = (1280, 650)  # what 1920×1080 at 150 % leaves


def assert_legible(rig, window, size, titles):
    for title in titles:
        window.page(title)
        run_scenes.settled(rig, window)
        if title == "Simulated bench":
            until(lambda title=title: look(window).page(title).fields)
            look(window)
        assert (clipped(window), identifiers(window)) == ([], []), title
        assert window.size().toTuple() == size, title
    for part in (window.banner.lamp, window.banner.instruction):
        assert max(part.written.values()) >= FROM_AFAR, part.written


@pytest.mark.parametrize(
    "kind",
    [each if each == "general" else pytest.param(each, marks=pytest.mark.slow) for each in run_scenes.KINDS],
)
def test_no_page_has_clipped_text_or_a_bare_identifier(tmp_path, kind):
    rig, size = run_scenes.idle(tmp_path, kind), SCALED if kind in ("pump", "bbtv") else SCREEN
    with rig.window(size) as window:
        assert_legible(rig, window, size, ["Run"])
        run_scenes.run(rig, kind, 1)
        assert_legible(rig, window, size, ["Run"])
        run_scenes.alarm(rig, kind)
        window.restyle()  # as the View menu does
        rig.session.sources["dau"].report_offline("dau", "no reply from dau")
        rig.session.step_notices()
        assert_legible(
            rig, window, size, [window.tabs.tabText(index) for index in range(window.tabs.count())]
        )


def test_the_check_itself_sees_cut_text_and_identifiers():
    window, shortened = Window("", "faulty"), Status(shrink=True)
    parts = label("Far too many words for it"), button("Nor is there room for these", print), shortened
    for part in parts:
        part.setFixedWidth(60)
    window.fill(column(*parts, label("dpt_low and dau, in my_rig.toml")), (400, 200))
    with showing(window):
        shortened.display("The drive has not confirmed")
        assert len(clipped(window)) == 3 and identifiers(window) == ["dau", "dpt_low"]


def test_the_longest_safety_text_is_whole_and_moves_neither_start_nor_stop(tmp_path):
    with run_scenes.idle(tmp_path, "pump").window(SCALED) as window:
        buttons = look(window).pump.start, window.banner.stop
        places = [each.mapToGlobal(each.rect().center()) for each in buttons]
        failure = "The engine was silent for 10 s, and has been ended."
        text = f"{failure} {STOP_UNCONFIRMED} Drive is offline: no reply. Nothing more is being recorded."
        status = replace(
            window.test.status,
            phase="lost",
            saving=window.test.status.saving._replace(trouble=failure),
            alarms=(Alarm("engine", text, "alarm", 0.0, False, True),),
            guide=guide_when_lost(PumpState("stopping", overdue=True), failure, False),
        )
        window.test.door.status = lambda: status
        look(look(look(window)))
        assert text in window.alarms.alarm.text() and not clipped(window)
        assert window.banner.instruction.written[STOP_UNCONFIRMED] >= FROM_AFAR
        assert [each.mapToGlobal(each.rect().center()) for each in buttons] == places


@pytest.mark.slow
def test_troubles_that_come_together_are_all_whole_on_every_page(tmp_path):
    rig = run_scenes.idle(tmp_path, "npsh")
    run_scenes.run(rig, "npsh", 1)
    with rig.window(SCALED) as window:
        press(look(window), "Lower it to")
        assert not clipped(look(look(window)))
        press(window, "Lower the interlock")
        trouble = "there is no space left on the disk"
        text = f"NOT BEING SAVED: {trouble}. Readings are held in memory."
        rig.session.control.alarms.notify("disk", text, "alarm")
        rig.step()
        status = rig.door.status()
        window.test.door.status = lambda: replace(status, saving=status.saving._replace(trouble=trouble))
        window.end_test()
        for index in range(window.tabs.count()):
            window.tabs.setCurrentIndex(index)
            look(look(look(window)))
            cut, tags = clipped(window), window.test_page.diagram.tags.values()
            captions = {next(iter(tag.written)) for tag in tags}  # these alone give way
            assert set(cut) <= captions and window.size().toTuple() == SCALED
        assert all(each.isVisible() for each in (window.alarms.suspended, window.disk, window.confirmation))


def test_a_refusal_names_an_instrument_by_its_label(tmp_path):
    rig = run_scenes.idle(tmp_path, "pump")
    rig.valve._outputs.in_contact = False
    with rig.window() as window:
        press(look(window), "Open fully")
        assert until(lambda: window.message.words).startswith("34970A, which drives the valve")


def test_a_new_warning_is_read_in_full_beside_a_graver_alarm_that_is_acknowledged(tmp_path):
    rig = run_scenes.idle(tmp_path, "general")
    alarms, known, new = rig.session.control.alarms, "The disk is full. " * 12, "The tank is low. " * 12
    with rig.window(SCALED) as window:
        alarms.notify("disk", known, "alarm")
        rig.step()
        press(look(window), "Acknowledge")
        alarms.notify("tank", new, "warning")
        rig.step()
        words = look(look(window)).alarms.alarm.text()
        assert known in words and new in words and words not in clipped(window)
        window.page("Alarms")
        assert not clipped(look(look(window)))


def test_readouts_and_text_size_are_remembered(tmp_path):
    rig = run_scenes.idle(tmp_path, "pump")
    try:
        with rig.window() as window:
            usual, ticks = window.banner.height(), window.test_page.readouts.menu.actions()
            for name in ("Torque", "Speed", "Torque"):  # at first there is no room
                next(each for each in ticks if each.text() == name).trigger()
            theme.choose_text_size(theme.TEXT_SIZES["Larger"])
        with rig.window((1920, 1010)) as window:
            names = [card.name for card in look(window).test_page.readouts.cards]
            assert names == ["flow", "head", "shaft_power", "efficiency", "npsh_available", "torque"]
            assert window.banner.height() > 1.25 * usual and not clipped(look(window))
    finally:
        theme.choose_text_size("1")
