"""A test set on the balanced beam, and the water check of a pipe loop."""

from tests.support.run_scenes import idle, settled, transfer
from tests.support.windows import until

VELOCITIES = {"46": (0.25, 0.9), "13": (0.6, 1.0, 1.5, 4.0, 6.0), "28": (0.3, 0.8, 1.4, 3.6)}  # m/s, by tube


def test_set(window):
    panel = window.test_page.workbench.extras[0].open_set()
    until(lambda: panel.overview)
    return panel.window()


def choose(rig, tube):
    rig.session.tester.change_details(setup=rig.session.logbook.details.setup | {"tube": tube})


def scenes(folder):
    rig = idle(folder, "bbtv")
    for tube, velocities in VELOCITIES.items():
        rig.plant.set("tube", tube)
        choose(rig, tube)
        for velocity in velocities:
            transfer(rig, velocity)
            rig.wait(4)
            rig.plant.set("valve", "shut")
            rig.plant.set("air_pressure", 0.0)
            rig.wait(12)
    with rig.window() as window:
        window.test_page.workbench.attach("d85", {"kaolin-thin": 15e-6})
        transfer(rig, 1.1)
        yield "bbtv", settled(rig, window)
        yield "test-set", test_set(window)

    (folder / "pipe").mkdir()
    rig = idle(folder / "pipe", "pipe")
    rig.valve.set_position(1.0)
    rig.pump.start(1600 / 60)
    for tube, route in (("81", "81.2"), ("56", "55.6")):
        rig.plant.set("route", route)
        choose(rig, tube)
        for opening in (1.0, 0.75, 0.55, 0.4, 0.28):
            rig.valve.set_position(opening)
            rig.wait(1)
            rig.until(lambda: rig.guide.state == "taken")
    with rig.window() as window:
        yield "water-check", test_set(settled(rig, window))
