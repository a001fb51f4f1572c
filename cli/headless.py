"""A recording with no window: a line a second, events as they happen, and perhaps a plan."""

import threading
import time
from pathlib import Path

import typer

from cli.output import print_json
from daq.control.plans.files import check_plan, load_plan, shipped_plan
from daq.control.plans.plan import Plan
from daq.errors import InputError
from daq.kinds import derived_for, kinds_for
from daq.live.session import Session
from daq.rig.model import Rig

READY_WITHIN = 20.0  # real seconds for the instruments to answer before a plan is given up


def chosen_plan(name: str, allowed: bool, rig: Rig) -> Plan:
    plan = load_plan(Path(name)) if Path(name).suffix or Path(name).exists() else shipped_plan(name)
    units = {name: each.unit for name, each in rig.channels.items()}
    check_plan(plan, rig.control, units | {each.name: each.unit for each in derived_for(rig, kinds_for(rig))})
    if not allowed:
        raise InputError(
            "A plan starts the pump. Make sure that the rig is clear, then add --allow-pump-start."
        )
    if plan.positions and rig.valve is None:
        raise InputError("With a hand valve, each position has to be confirmed. Run this plan in the window.")
    return plan


def keep_recording(
    session: Session, seconds: float, plan: Plan | None, asked: threading.Event, as_json: bool
) -> str:
    """Returns why the plan did not finish, or an empty string."""
    began = due = time.monotonic()
    told, pump = 0, session.control.pump
    while session.now() < seconds and not asked.wait(0.02):
        if plan and pump and session.plan is None:
            if pump.state.stopped and not pump.state.objections:
                session.start_plan(plan).result()
            elif time.monotonic() - began > READY_WITHIN:
                return f"The plan could not start. {' '.join(pump.state.objections) or pump.state.words}"
        if session.plan and session.plan.state.phase != "running":
            break
        if time.monotonic() >= due + 1:
            due = time.monotonic()
            events = session.logbook.events[told:]
            told += len(events)
            for event in events:
                typer.echo(f"{event.time:8.1f} s  {event.text}", err=True)
            _print_progress(session, as_json)
    _print_progress(session, as_json)
    if plan and not (session.plan and session.plan.state.phase == "finished"):
        return f"The plan did not finish. {session.plan.state.words if session.plan else ''}"
    return ""


def _print_progress(session: Session, as_json: bool) -> None:
    saved, points = session.recorder.saved_through, len(session.logbook.points)
    words = session.plan.state.words if session.plan else None
    if as_json:
        alarms = [alarm.text for alarm in session.control.alarms.state]
        print_json(
            {"saved_through": saved, "time": session.now(), "points": points, "alarms": alarms, "plan": words}
        )
    else:
        typer.echo(f"saved_through {saved:.1f} s, {points} point(s). {words or ''}".rstrip())
