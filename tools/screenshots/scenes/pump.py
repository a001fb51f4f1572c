"""Late in a water test at three speeds."""

from tests.support.rigs import running
from tests.support.windows import live_window, until


def take_point(session, opening):
    taken = len(session.logbook.points)
    session.control.valve.set_position(opening)
    until(lambda: len(session.logbook.points) > taken and session.tester.lamp.steady, "a point")


def scenes(folder):
    with running(folder) as rig, live_window(rig) as window:
        rig.session.change_details(operator="Operator 1")
        pump = rig.ready()
        for command, speed in ((pump.start, 1200), (pump.set_speed, 1400), (pump.set_speed, 1600)):
            rig.session.control.valve.set_position(1)
            command(speed / 60)
            for opening in (1, 0.85, 0.7, 0.55, 0.4, 0.2):
                take_point(rig.session, opening)
        yield "pump-test", window
