"""The one state machine behind the lamp and the instruction, so that they cannot disagree.

The first of these that has something to say decides: the engine, the pump, a plan, and the kind of test.
An alarm takes over the words until it is acknowledged.
"""

import math
import re
from dataclasses import dataclass

from daq.control.annunciator import Alarm
from daq.control.plans.runner import PlanState
from daq.control.pump_state import PumpState
from daq.control.valve import ValveState
from daq.kinds.standing import Guide, Target
from daq.rig.control import PumpSettings, rpm

STOP_UNCONFIRMED = "THE DRIVE HAS NOT CONFIRMED THE STOP. The pump may be running: use the emergency stop."
TYPE_DENSITY = "Type the fluid and its density on the job card."
CALIBRATING = "CALIBRATING"
HANDS_OFF = "Leave the valves and the speed alone."
SILENT_ENGINE = Guide(
    "unknown", "NO CONTACT", "The engine does not answer. Stay by the emergency stop.", urgent=True
)


@dataclass(frozen=True)
class Facts:
    """All of one instant."""

    test: Guide  # what the kind of test makes of the readings
    at_rest: str  # its instruction for a pump that is stopped
    phase: str = "recording"
    pump: PumpState | None = None
    settings: PumpSettings | None = None
    valve: ValveState | None = None
    plan: PlanState | None = None
    plan_is_old: bool = False  # the pump has run since it ended
    alarms: tuple[Alarm, ...] = ()
    lacks_density: bool = False
    played_out: bool = False
    gone_on: bool = False  # from an earlier test
    calibrating: str = ""  # the label of a channel that a wizard has
    unjudged_for: float = 0.0  # s for which fast mode pauses what steadiness is judged by


def guide_of(facts: Facts) -> Guide:
    guide = _danger(facts.pump) or _ending(facts) or _pause(facts) or _pump(facts) or _valve(facts)
    guide = _with_alarm(_with_plan(guide or facts.test, facts), facts.alarms)
    if facts.lacks_density and not guide.urgent and guide.state not in ("finished", "paused", "unknown"):
        return guide._replace(instruction=TYPE_DENSITY, detail="Results cannot be worked out without it.")
    return guide


def guide_when_lost(pump: PumpState | None, failure: str, stop_confirmed: bool) -> Guide:
    """The launcher says this, as there is no engine to."""
    if pump and not stop_confirmed:
        stopping = Guide("unknown", "STOPPING", "Stay by the emergency stop until the pump has stopped.")
        return (_danger(pump) or stopping)._replace(detail=failure, urgent=True)
    words = "End the test. Then, in the start window, choose File, Go on with an earlier test."
    return Guide("unknown", "NOT RECORDING", words, failure, urgent=True)


def is_moving(pump: PumpState | None, valve: ValveState | None) -> bool:
    """The program itself is changing the duty, or has no pump running to give one."""
    ramping = pump and not (pump.at_speed or pump.phase == "running elsewhere")
    return bool(ramping or (valve and valve.phase in ("moving", "seeking")))


def _danger(pump: PumpState | None) -> Guide | None:
    if pump and pump.phase == "stopping" and pump.overdue:
        return Guide("unknown", "NOT STOPPED", STOP_UNCONFIRMED, urgent=True)
    if pump and pump.phase == "stopping" and pump.by_hand:
        return Guide("ramping", "STOP IT", "STOP THE PUMP BY HAND NOW.", pump.stop_reason, urgent=True)
    return None


def _ending(facts: Facts) -> Guide | None:
    if facts.phase == "stopping" and facts.pump and facts.pump.may_be_running:
        return Guide("ramping", "STOPPING", "The test is ending. Wait for the pump to stop.")
    if facts.phase != "recording":
        if facts.pump and facts.pump.may_be_running:
            return Guide("unknown", "NOT STOPPED", STOP_UNCONFIRMED, urgent=True)
        return Guide("finished", "FINISHED", "The test has ended.")
    if facts.played_out:
        words = "The log has ended. Press End test and save to keep its points and review them."
        return Guide("finished", "FINISHED", words)
    return None


def _pause(facts: Facts) -> Guide | None:
    if facts.calibrating and not any(alarm.level == "trip" for alarm in facts.alarms):
        words = "Follow the steps on the Calibrate page."
        return Guide("paused", CALIBRATING, words, f"{facts.calibrating} is being calibrated.")
    if facts.unjudged_for:
        detail = "Steadiness is not judged in fast mode."
        return Guide("paused", "FAST MODE", HANDS_OFF, detail, wait=facts.unjudged_for)
    return None


def _pump(facts: Facts) -> Guide | None:
    pump, settings = facts.pump, facts.settings
    if not (pump and settings):
        return None
    if pump.phase == "unknown":
        awaited = "the speed sensor" if pump.by_hand else "the drive"
        words = f"Waiting for {awaited}. If this lasts, check its power and its cable."
        return Guide("unknown", "NO CONTACT", words, "Whether the pump is running is not known.")
    if trips := [alarm for alarm in facts.alarms if alarm.level == "trip"]:
        cure = "Remove the cause" + ", then press Acknowledge" * (not trips[0].acknowledged)
        cure = cure if trips[0].active else "Find out why, then press Acknowledge"
        words = f"{_headline(trips[0])}. {cure}."
        return Guide("stopped" if pump.stopped else "ramping", "TRIPPED", words, urgent=True)
    if pump.phase == "faulted":
        words = "The drive has a fault. Find the cause, then press Reset the drive's fault."
        hint = "Its watchdog trips if the program dies while the pump runs." * facts.gone_on
        return Guide("stopped", "DRIVE FAULT", words, hint, urgent=True)
    if pump.phase == "stopping":
        return Guide("ramping", "STOPPING", "Wait for the pump to stop.", pump.stop_reason)
    if pump.stopped and pump.objections:
        return Guide("stopped", "STOPPED", f"The pump cannot start yet. {pump.objections[0]}")
    if pump.stopped:
        return Guide("stopped", "STOPPED", facts.at_rest, pump.stop_reason)
    if pump.target is None or pump.at_speed:
        return None
    target = Target(settings.speed_channel, pump.target, settings.speed_tolerance(pump.target), pump.by_hand)
    if pump.by_hand:
        return Guide(
            "ramping", "YOUR TURN", f"Set the pump to {rpm(pump.target)} by hand.", target=target, calls=True
        )
    wait = abs(pump.target - (pump.speed if math.isfinite(pump.speed) else pump.reference)) / settings.ramp
    words = f"Going to {rpm(pump.target)}. Wait for the pump."
    return Guide("ramping", "RAMPING", words, wait=None if pump.overdue else wait, target=target)


def _valve(facts: Facts) -> Guide | None:
    if facts.valve and is_moving(None, facts.valve):
        return Guide("ramping", "VALVE MOVING", f"{facts.valve.words}. Wait for the valve.")
    return None


def _headline(alarm: Alarm) -> str:
    return re.split(r"[:.] ", alarm.text)[0].rstrip(".")


def _with_alarm(guide: Guide, alarms: tuple[Alarm, ...]) -> Guide:
    """Nobody is told to carry on past an alarm that they have not yet seen."""
    unseen = [alarm for alarm in alarms if alarm.level != "warning" and not alarm.acknowledged]
    if not unseen or guide.urgent or guide.state in ("unknown", "finished"):
        return guide
    words = f"{_headline(unseen[0])}. Read the alarm, then press Acknowledge."
    return Guide(guide.state, "ALARM", words, urgent=True)


def _with_plan(guide: Guide, facts: Facts) -> Guide:
    plan = facts.plan
    if not plan or guide.urgent or guide.state in ("unknown", "finished", "paused"):
        return guide
    if plan.over:
        if guide.state == "stopped" and plan.phase == "finished" and not facts.plan_is_old:
            words = "The plan is done. Press End test and save, or start the pump for more."
            return Guide("finished", "FINISHED", words, plan.words)
        return guide
    if plan.phase == "halted":
        return guide._replace(instruction=f"{plan.words} Go on or abort on the Plan page.", detail="")
    if plan.phase == "paused":
        return guide._replace(instruction=f"{plan.words} Press Resume to go on.")
    if guide.title == "STOPPING":
        return guide
    wait = guide.wait if plan.wait is None else float(math.ceil(plan.wait))
    guide = guide._replace(instruction=plan.words, wait=wait, target=None)
    if guide.state == "taken":  # by the step before
        guide = guide._replace(state="steady", title="STEADY")
    if near := plan.approach:
        guide = guide._replace(target=Target(near.channel, near.target, near.tolerance, True))
    if plan.needs_confirmation or (near and not abs(near.value - near.target) <= 1.5 * near.tolerance):
        return guide._replace(state="ramping", title="YOUR TURN", detail="", wait=None, calls=True)
    return guide
