"""Each kind of test, brought from idle to running and into alarm."""

import time

from tests.support.stepped import Stepped, look
from tests.support.windows import until

KINDS = ("pump", "npsh", "pipe", "displacement", "pulsation", "bbtv", "general")


def _general(document):
    document["rig"].update(kind="general", watch=["flow", "discharge_pressure"])
    for table in ("control", "valve", "pump", "tubes"):
        document.remove(table)
    document["alarms"] = [{"name": "Overpressure", "channel": "discharge_pressure", "warn": "400 kPa"}]


def idle(folder, kind):
    name = {"displacement": "cavity", "pulsation": "hose", "bbtv": "bbtv"}.get(kind, "pump")
    fluid = {"fluid": "kaolin-thin"} if kind == "bbtv" else {}
    rig = Stepped(folder, name, _general if kind == "general" else None, **fluid)
    rig.session.tester.change_details(test=kind)
    if kind == "bbtv":
        rig.plant.set("tube", "28")
        contents = sum(rig.plant.truth()[f"{side}_contents"] for side in ("left", "right"))
        rig.session.tester.change_details(setup={"tube": "28", "charge": contents})
    rig.wait(1)
    return rig


def transfer(rig, velocity):
    truth = rig.plant.truth()
    rig.plant.set(
        "direction", "left-to-right" if truth["left_contents"] > truth["right_contents"] else "right-to-left"
    )
    rig.plant.aim("velocity", velocity)
    rig.wait(7)
    rig.plant.set("valve", "open")
    rig.until(lambda: rig.guide.title == "ENOUGH")


def run(rig, kind, points):
    """Until it has so many points, and the pump or the air is still on."""
    plant, logbook = rig.plant, rig.session.logbook
    for index in range(points):
        if kind == "bbtv":
            transfer(rig, 0.4 + 0.35 * index)
            rig.wait(3)
            plant.set("valve", "shut")
            plant.set("air_pressure", 0.0)
        elif kind == "general":
            plant.set("valve", 1 - 0.15 * index)
            plant.set("hand_speed", 25.0)
        elif rig.valve:
            if kind == "pipe":
                plant.set("route", "81.2")
            if kind == "npsh" and index:
                rig.until(lambda: rig.guide.target)
                plant.aim("npsh_available", rig.guide.target.value)
                rig.valve.hold_flow(logbook.points[0]["flow"].mean)
            else:
                rig.valve.set_position(0.6 if kind == "npsh" else 1 - 0.15 * index)
            if not index:
                rig.pump.start(1600 / 60)
        else:
            plant.set("counter_pressure", 2e5)
            command = rig.pump.set_speed if index else rig.pump.start
            command(rig.session.rig.control.max_speed * (0.4 + 0.1 * index))
        rig.until(lambda index=index: len(logbook.points) > index)
    if kind == "bbtv":
        transfer(rig, 1.5)
    rig.wait(1)


def alarm(rig, kind):
    if kind == "bbtv":
        rig.plant.aim("velocity", 7.0)
        rig.until(lambda: rig.guide.urgent)
        return
    if kind == "general":
        rig.plant.set("valve", 0.5)
        rig.plant.set("hand_speed", 40.0)
    elif rig.valve:
        rig.plant.set_fault("rig.impeller_rubbing", True)
    else:
        rig.plant.set("discharge_valve", "shut")
    rig.until(lambda: rig.door.status().alarms and (kind == "general" or rig.pump.state.stopped))


def settled(rig, window):
    """The window, once it has saved, worked out and drawn all that there is."""
    rig.session.storage.step()
    page, hands = look(window).test_page, window.test_page.hands
    hands._looked = 0.0
    until(
        lambda: (
            look(window)
            and not page.workbench.results.drawing
            and not (hands.isVisible() and hands._looked > time.monotonic())
        )
    )
    return look(look(window))
