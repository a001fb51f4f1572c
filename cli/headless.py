"""A recording with no window: a line a second, events as they happen, and perhaps a plan."""

import math
import threading
import time
from pathlib import Path

import typer

from cli.output import print_json
from daq.control.plans.files import check_plan, load_plan, shipped_plan
from daq.control.plans.plan import Plan
from daq.errors import InputError, RefusedCommandError
from daq.kinds import derived_for, kinds_for
from daq.live.session import Session
from daq.references import attach_rig_catalogue
from daq.rig.model import Rig
from daq.wording import counted

READY_WITHIN = 20.0  # real seconds for the instruments to answer before a plan is given up


def chosen_plan(name: str, allowed: bool, rig: Rig) -> Plan:
    plan = load_plan(Path(name)) if Path(name).suffix or Path(name).exists() else shipped_plan(name)
    units = {name: each.unit for name, each in rig.channels.items()}
    check_plan(plan, rig.control, units | {each.name: each.unit for each in derived_for(rig, kinds_for(rig))})
    if not allowed:
        raise InputError(
            "A plan starts the pump. Make sure that the rig is clear, then add --allow-pump-start."
        )
    if (plan.positions or plan.shares) and rig.valve is None:
        raise InputError("A hand valve's position has to be confirmed. Run this plan in the window.")
    return plan


def keep_recording(
    session: Session, seconds: float, plan: Plan | None, asked: threading.Event, as_json: bool
) -> str:
    """Returns why the plan did not finish, or an empty string."""
    over = threading.Event()
    threading.Thread(target=_stop_when_due, args=(session, seconds, asked, over), daemon=True).start()
    session.submit(lambda: _take_catalogue(session))
    began = due = time.monotonic()
    told, trouble = 0, ""
    try:
        while session.now() < seconds and not asked.wait(0.02):
            if plan and session.plan is None:
                trouble = _try_to_start(session, plan, time.monotonic() - began > READY_WITHIN)
            if trouble or (session.plan and session.plan.state.phase != "running"):
                break
            if time.monotonic() >= due + 1:
                due, told = time.monotonic(), _print_progress(session, told, as_json)
    finally:
        over.set()
    _print_progress(session, told, as_json)
    if trouble:
        return f"The plan could not start. {trouble}"
    if plan and not (session.plan and session.plan.state.phase == "finished"):
        return f"The plan did not finish. {session.plan.state.words if session.plan else ''}"
    return ""


def _stop_when_due(session: Session, seconds: float, asked: threading.Event, over: threading.Event) -> None:
    """On a thread of its own, since printing blocks while a pipe is full or text is selected in a console."""
    while not over.wait(0.05):
        if asked.is_set() or session.now() >= seconds:
            session.control.shut_down()
            return


def _take_catalogue(session: Session) -> None:
    try:
        attach_rig_catalogue(session)
    except InputError as error:
        session.log("warning", str(error))


def _try_to_start(session: Session, plan: Plan, last_try: bool) -> str:
    """Why it is given up, if it is. It waits for first readings only: were it to wait for a fault to be
    reset or a cable plugged in, the pump would start on whoever did that."""
    control = session.control
    assert control.pump
    state = control.pump.state
    if state.stopped and not state.objections:
        try:
            session.start_plan(plan).result()
        except RefusedCommandError as refusal:
            return str(refusal)
        return ""
    needed = {each.instrument for name, each in session.rig.channels.items() if control.alarms.guards(name)}
    for name in (
        needed | {control.pump.settings.drive, control.pump.settings.outputs}
    ) & session.sources.keys():
        if name and (health := session.sources[name].health[name]).online is False:
            return f"{name} is offline: {health.detail}"
    if session.logbook.details.density is None and any(
        "density" in each.constants and control.alarms.guards(each.name)
        for each in session.acquisition.derived
    ):
        return 'An interlock needs the density of the fluid. Add it, as in --density "998 kg/m^3".'
    unfit = state.phase != "unknown" and not (state.phase == "stopped" and state.ready)
    if last_try or unfit or any(alarm.level == "trip" for alarm in control.alarms.state):
        return " ".join(state.objections) or state.words
    return ""


def _print_progress(session: Session, told: int, as_json: bool) -> int:
    """Also prints the events after the first `told`, and returns how many have now been told."""
    events = session.logbook.events[told:]
    for event in events:
        typer.echo(f"{event.time:8.1f} s  {event.text}", err=True)
    saved, points = session.recorder.saved_through, len(session.logbook.points)
    words = session.plan.state.words if session.plan else None
    if as_json:
        alarms = [alarm.text for alarm in session.control.alarms.state]
        print_json(
            {"saved_through": saved, "time": session.now(), "points": points, "alarms": alarms, "plan": words}
        )
    else:
        saved = math.floor(10 * saved) / 10  # a promise is never rounded up
        typer.echo(f"saved_through {saved:.1f} s, {counted(points, 'point')}. {words or ''}".rstrip())
    return told + len(events)
