"""A session's status, as its clients see it."""

import math

from daq.engine.session import Session
from daq.link.guide import Facts, guide_of
from daq.link.status import Alarm, Fast, Instrument, Saving, Status


def _facts(session: Session, alarms: tuple[Alarm, ...]) -> Facts:
    control, runner, fast = session.control, session.plan, session.fast_mode.active
    pump = control.pump.state if control.pump else None
    unjudged = fast and not set(fast.paused).isdisjoint(session.tester.finder.channels)
    return Facts(
        test=session.adviser.guide,
        at_rest=session.adviser.at_rest,
        phase=session.phase,
        pump=pump,
        settings=session.rig.control,
        valve=control.valve.state if control.valve else None,
        plan=runner.state if runner else None,
        plan_is_old=bool(runner and pump and pump.stops > runner.stops + 1),
        alarms=alarms,
        lacks_density=session.kind.needs_density and session.logbook.details.density is None,
        played_out=session.played_out,
        gone_on=session.earlier is not None,
        calibrating=next((session.channels[name].label for name in list(session.calibrating.held)), ""),
        unjudged_for=float(math.ceil(session.fast_mode.time_left)) if unjudged else 0.0,
    )


def status_of(session: Session, guards: int) -> Status:
    control, tester, fast, runner = session.control, session.tester, session.fast_mode, session.plan
    storage, recorder = session.storage, session.recorder
    health = {name: source.health[name] for name, source in session.sources.items()}
    alarms = control.alarms.state
    facts = _facts(session, tuple(alarm for alarm in alarms if not alarm.on_purpose))
    return Status(
        time=session.now(),
        turns=session.turns,
        guards=guards,
        phase=session.phase,
        stop_confirmed=session.stop_confirmed,
        played_out=session.played_out,
        earlier=session.earlier.path.name if session.earlier else "",
        readings={name: session.read(name) for name in session.channels},
        instruments={
            name: Instrument(session.wiring.instruments[name].line, h.online, h.detail, h.identity, h.errors)
            for name, h in health.items()
        },
        transmitters={name: session.transmitters.state(name) for name in session.transmitters.sources},
        pump=facts.pump,
        valve=facts.valve,
        alarms=facts.alarms,
        alarm_table=control.alarms.table,
        eased=control.alarms.eased,
        guarded=tuple(filter(control.alarms.guards, session.channels)),
        suspended=tuple(alarm.text for alarm in alarms if alarm.on_purpose),
        guide=guide_of(facts),
        lamp=tester.lamp,
        judged=tuple(tester.finder.channels),
        open_stretch=tester.open_stretch,
        plans_begun=session.plans_begun,
        plan=runner.plan if runner else None,
        plan_state=facts.plan,
        fast=Fast(tuple(filter(fast.offers, session.channels)), fast.active, fast.time_left, fast.ended_at),
        calibrations=session.calibrating.in_force,
        calibration_warnings=session.calibration_watch.warnings,
        held=tuple(session.calibrating.held),
        saving=Saving(
            archive=storage.archive,
            through=recorder.saved_through,
            trouble="" if storage.sealed else recorder.trouble,
            all_saved=recorder.all_saved,
            low_space=storage.low_space,
            sealing=storage.sealing,
            sealed=storage.sealed,
            given_up=storage.given_up,
            news=tuple(filter(None, [storage.moved, *storage.losses])),
        ),
    )
