"""A folder that vanishes during a test, and the start window after a crash."""

import shutil

from gui.application import Application
from gui.start.window import StartWindow
from tests.support.rigs import running
from tests.support.windows import live_window, showing, until


def scenes(folder):
    with running(folder, speed=3, edit=lambda rig: rig["rig"].update(archives="stick")) as rig:
        session = rig.session
        with live_window(rig) as window:
            pump = rig.ready()
            session.control.valve.set_position(0.7)
            pump.start(1600 / 60)
            until(lambda: session.logbook.points, "a point", 120)
            shutil.rmtree(folder / "stick")
            until(lambda: "NOT BEING SAVED" in window.alarms.alarm.words)
            yield "bad-disk", window
            window.disk.move_to(folder / "archives")
            until(lambda: "now saved" in window.message.words)
            session.storage.give_up()  # which leaves what a crash would
    with showing(StartWindow(Application(None))) as window:
        until(lambda: window.banner.status.level == "good")
        yield "recovery", window.banner
