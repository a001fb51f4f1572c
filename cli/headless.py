"""A recording with no window: a line a second, events as they happen, and perhaps a plan."""

import math
import threading
import time
from pathlib import Path

import typer

from cli.guarding import guard_until
from cli.output import print_json
from daq.control.plans.files import check_plan, load_plan, shipped_plan
from daq.control.plans.plan import Plan
from daq.errors import InputError, RefusedCommandError
from daq.kinds.registry import derived_for, kinds_for
from daq.link.commands import EndTest, StartPlan
from daq.link.live import LiveTest
from daq.model.wording import counted
from daq.rig.model import Rig
from desk.tables.references import rig_catalogue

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
    test: LiveTest, seconds: float, plan: Plan | None, asked: threading.Event, as_json: bool
) -> str:
    """Returns why the plan did not finish, or an empty string."""
    over, began, trouble = threading.Event(), time.monotonic(), ""

    def is_over() -> bool:
        nonlocal trouble
        if plan and not test.status.plan:
            trouble = _try_to_start(test, plan, time.monotonic() - began > READY_WITHIN)
        state = test.status.plan_state
        return bool(test.now() >= seconds or trouble or (state and state.phase != "running"))

    _take_catalogue(test)
    # On a thread of its own, since printing blocks while a pipe is full or text is selected in a console.
    printer = threading.Thread(target=_print_until, args=(test, over, asked, as_json), daemon=True)
    printer.start()
    try:
        guard_until(test, is_over, asked)
        state = test.status.plan_state
    finally:
        test.send(EndTest())
        over.set()
    printer.join()
    if trouble:
        return f"The plan could not start. {trouble}"
    if plan and not (state and state.phase == "finished"):
        return f"The plan did not finish. {state.words if state else ''}"
    return ""


def _print_until(test: LiveTest, over: threading.Event, asked: threading.Event, as_json: bool) -> None:
    told = 0
    try:
        while not over.wait(1.0):
            told = _print_progress(test, told, as_json)
        _print_progress(test, told, as_json)
    except OSError:  # whoever was reading has gone
        asked.set()


def _take_catalogue(test: LiveTest) -> None:
    try:
        if found := rig_catalogue(test):
            test.send(found)
    except InputError as error:
        test.log("warning", str(error))


def _try_to_start(test: LiveTest, plan: Plan, last_try: bool) -> str:
    """Why it is given up, if it is. It waits for first readings only: were it to wait for a fault to be
    reset or a cable plugged in, the pump would start on whoever did that."""
    status, control = test.status, test.rig.control
    state = status.pump
    assert control and state
    if state.stopped and not state.objections:
        try:
            test.send(StartPlan(plan, state.stops)).result()
        except RefusedCommandError as refusal:
            return str(refusal)
        return ""
    needed = {each.instrument for name, each in test.rig.channels.items() if name in status.guarded}
    for name, health in status.instruments.items():
        if name in (*needed, control.drive, control.outputs) and health.online is False:
            return f"{name} is offline: {health.detail}"
    if test.logbook.details.density is None and any(
        "density" in each.constants and each.name in status.guarded
        for each in derived_for(test.rig, test.kinds)
    ):
        return 'An interlock needs the density of the fluid. Add it, as in --density "998 kg/m^3".'
    unfit = state.phase != "unknown" and not (state.phase == "stopped" and state.ready)
    if last_try or unfit or any(alarm.level == "trip" for alarm in status.alarms):
        return " ".join(state.objections) or state.words
    return ""


def _print_progress(test: LiveTest, told: int, as_json: bool) -> int:
    """Also prints the events after the first `told`, and returns how many have now been told."""
    events = test.logbook.events[told:]
    for event in events:
        typer.echo(f"{event.time:8.1f} s  {event.text}", err=True)
    saved, points = test.status.saving.through, len(test.logbook.points)
    words = state.words if (state := test.status.plan_state) else None
    if as_json:
        alarms = [*(alarm.text for alarm in test.status.alarms), *test.status.suspended]
        print_json(
            {"saved_through": saved, "time": test.now(), "points": points, "alarms": alarms, "plan": words}
        )
    else:
        saved = math.floor(10 * saved) / 10  # a promise is never rounded up
        typer.echo(f"saved_through {saved:.1f} s, {counted(points, 'point')}. {words or ''}".rstrip())
    return told + len(events)
