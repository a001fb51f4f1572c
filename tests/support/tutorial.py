"""docs/tutorial.md, followed in the real windows. Controls are found by their words."""

from pathlib import Path
from unittest import mock

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QLineEdit, QPushButton, QWidget

from cli.demonstration import Demonstration
from cli.windows import as_live
from tests.support.reviewing import application, window_named
from tests.support.windows import press, type_into, until

CARD = {"Operator": "Operator 1", "Customer": "Example mine", "Order": "1001", "Serial number": "A-17"}
GUARANTEE = {"flow": "26", "head": "23.5", "speed": "1600", "efficiency": "59"}


def field(window, name, kind=QLineEdit):
    def found():
        return [
            each for each in window.findChildren(kind) if each.isVisible() and each.accessibleName() == name
        ]

    (only,) = until(found, f"a field '{name}'")
    return only


def reads(window, words, timeout=60.0):
    """What is in view with these words, as a screen reader would give it."""

    def found():
        shown = (each for each in window.findChildren(QWidget) if each.isVisible())
        texts = (each.text() if isinstance(each, QLabel) else each.accessibleName() for each in shown)
        return [each for each in texts if words in each]

    return until(found, f"the words '{words}'", timeout)[0]


def tutorial(speed):
    """Yields (step, window) as each is done, and ("opened", the file). The rig's clock runs at `speed`."""
    with application(lambda rig, operated: as_live(Demonstration(rig, speed, operated=operated))) as app:
        start = app.open_start()
        press(start, "Lab name and logo")
        lab = start.open_tool("Lab name and logo…")
        until(lambda: lab.picture.text() == "none" and lab.name.isEnabled())
        QTest.keyClicks(lab.name, "Example laboratory")
        yield "lab", lab
        press(lab, "Save")
        until(lambda: not start.findChildren(type(lab)) or not lab.isVisible())
        next(each for each in start.findChildren(QPushButton) if each.text().startswith("Practise")).click()

        live = window_named(app, "live")
        press(live, "Job card")
        for name, text in CARD.items():
            type_into(field(live, name), text)
        for name, text in GUARANTEE.items():
            type_into(field(live, f"Guaranteed {name}"), text)
        reads(live, "meet grade 3B")
        yield "job-card", live

        press(live, "Job card")
        reads(live, "set 1600 rpm and press Start")
        press(live, "Open fully")
        QTest.keyClicks(field(live, "Speed"), "1600")
        press(live, "Start")
        reads(live, "Next, bring the flow to 26.")
        type_into(field(live, "Flow"), "26.7")
        reads(live, "Next, bring the flow to 25.")
        yield "next-flow", live

        press(live, "Job card")
        press(live, "Make a plan")
        press(live, "Start plan")
        yield "plan", live
        press(live, "Yes, start the pump")
        live.page("Run")
        reads(live, "The plan is done", 60 + 600 / speed)
        reads(live, "PASS against grade 3B")
        yield "acceptance", live

        press(live, "End test and save")
        review = window_named(app, "review")
        reads(review, "PASS against grade 3B")
        press(review, "Make report")
        with mock.patch("gui.review.report_bar.QDesktopServices") as desktop:
            until(review.report.open.isVisible, "the report", 150)
            yield "make-report", review
            press(review, "Open")
        yield "opened", Path(desktop.openUrl.call_args.args[0].toLocalFile())

        start = app.open_start()
        until(lambda: any("Example mine, 1001, A-17" in line.cells for line in start.archives.lines.shown))
        yield "listed", start
