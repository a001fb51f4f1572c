"""Late in a water test at three speeds, and a trip."""

from tests.support.run_scenes import alarm, idle, settled
from tests.support.stepped import look


def scenes(folder):
    rig = idle(folder, "pump")
    with rig.window() as window:
        for command, speed in (
            (rig.pump.start, 1200),
            (rig.pump.set_speed, 1400),
            (rig.pump.set_speed, 1600),
        ):
            rig.valve.set_position(1)
            command(speed / 60)
            for opening in (1, 0.85, 0.7, 0.55, 0.4, 0.25):
                rig.valve.set_position(opening)
                rig.until(lambda: rig.guide.state != "taken")
                rig.until(lambda: rig.guide.state == "taken")
            look(window)
        yield "pump-test", settled(rig, window)
        window.page("Points")
        yield "points-page", settled(rig, window)
        window.page("Run")
        alarm(rig, "pump")
        yield "tripped", settled(rig, window)
        window.page("Alarms")
        yield "alarms-page", settled(rig, window)
