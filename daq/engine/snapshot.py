"""A session's status, as its clients see it."""

from daq.engine.session import Session
from daq.link.status import Fast, Instrument, Saving, Status


def status_of(session: Session, guards: int) -> Status:
    control, tester, fast, runner = session.control, session.tester, session.fast_mode, session.plan
    storage, recorder = session.storage, session.recorder
    health = {name: source.health[name] for name, source in session.sources.items()}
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
        pump=control.pump.state if control.pump else None,
        valve=control.valve.state if control.valve else None,
        alarms=control.alarms.state,
        alarm_table=control.alarms.table,
        eased=control.alarms.eased,
        guarded=tuple(filter(control.alarms.guards, session.channels)),
        lamp=tester.lamp,
        judged=tuple(tester.finder.channels),
        open_stretch=tester.open_stretch,
        plans_begun=session.plans_begun,
        plan=runner.plan if runner else None,
        plan_state=runner.state if runner else None,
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
