"""The launcher's half of the two processes' watch: if the engine dies or hangs, it stops the pump."""

import logging
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from daq.archive.recovery import recover
from daq.errors import InputError, RefusedCommandError
from daq.link.cards import Card
from daq.link.commands import Command, EndTest, GiveUpSaving, GiveUpStop, Reply, StopPump
from daq.link.connection import GONE
from daq.link.guide import guide_when_lost
from daq.link.live import LiveTest
from daq.link.status import STOP_UNCONFIRMED, Alarm, PumpState
from daq.system.silence import Silence

SEALING_SILENCE = 120.0  # s; with the pump stopped there is no hurry, and a slow disk can hold Python up
NEVER_SEEN_PATIENCE = 10.0  # s of trying to stop a drive that has not answered all through the test
TAKEN_OVER = "Another window has taken over this test, as this one hung. Close this one."


class GuardedTest(LiveTest):
    """Its holder has to send a `Heartbeat` several times a second."""

    def __init__(
        self, card: Card, *, attached: bool = False, mirrored: bool = True, patience: float = 60.0
    ) -> None:
        super().__init__(card.address, "guard", mirrored=mirrored, patience=patience)
        self.card, self.attached = card, attached
        self.failure = ""  # what became of the engine, in words
        self._stop_given_up, self._settled = threading.Event(), threading.Event()
        threading.Thread(target=self._watch, name="guardian", daemon=True).start()

    def send(self, command: Command[Reply]) -> Future[Reply]:
        done: Future[Any] = Future()
        if isinstance(command, EndTest):
            asked = super().send(command)
            threading.Thread(target=self._see_it_end, args=(asked, done), daemon=True).start()
            return done
        if isinstance(command, GiveUpStop):
            self._stop_given_up.set()
        if not self.failure:
            return super().send(command)
        if isinstance(command, GiveUpSaving):
            self._change_saving(given_up=True)
        if isinstance(command, StopPump | GiveUpStop | GiveUpSaving):  # the Stop is being seen to
            done.set_result(None)
        else:
            done.set_exception(RefusedCommandError(f"{self.failure} End the test, and connect again."))
        return done

    def _see_it_end(self, asked: Future[Any], done: Future[Path]) -> None:
        """The engine may fail while it ends, or have ended already."""
        try:
            if (error := asked.exception()) and str(error) != GONE:
                raise error
            if error:
                self._settled.wait()
            if not (self.status.saving.sealed or self.status.saving.given_up or self.failure == TAKEN_OVER):
                self._seal()
            self._await_exit()
            done.set_result(self.status.saving.archive)
        except Exception as error:
            done.set_exception(error)

    def _await_exit(self) -> None:
        """So that the rig can be opened again at once."""
        deadline = time.monotonic() + 5.0
        while self.failure != TAKEN_OVER and self.card.process and time.monotonic() < deadline:
            time.sleep(0.01)

    def _watch(self) -> None:
        try:
            if failure := self._await_failure():
                self._rescue(failure)
        except Exception:
            logging.getLogger(__name__).exception("Unexpected error in stopping the pump")
            self._tell(self.status.pump, "The Stop could not be sent.")
        finally:
            self._settled.set()

    def _await_failure(self) -> str:
        """Empty if the test ends as it should."""
        silence, last, timeout = Silence(), None, self.rig.rig.heartbeat_timeout
        while not self._link.over.wait(0.1):
            status = self.status
            guarding = status.phase in ("recording", "stopping")
            if (sign := status.turns if guarding else status.time) != last:
                last = sign
                silence.broken()
            if silence.look() > (timeout if guarding else SEALING_SILENCE):
                return f"The engine was silent for {timeout:g} s, and has been ended."
        saving = self.status.saving
        if self._detached or (self.status.phase == "ended" and (saving.sealed or saving.given_up)):
            return ""
        return TAKEN_OVER if self._has_another_guard() else "The engine has died."

    def _has_another_guard(self) -> bool:
        with suppress(InputError):
            viewer = LiveTest(self.card.address, "viewer", history=False, patience=2.0)
            viewer.detach()
            return viewer.status.guards > self.status.guards
        return False

    def _rescue(self, failure: str) -> None:
        self.failure = failure
        if failure != TAKEN_OVER:
            self.card.kill()
        self.detach()
        self._link.over.wait(1.0)  # or a last update would undo what follows
        was, pump = self.status.phase, self.status.pump
        owed = failure != TAKEN_OVER and was in ("recording", "stopping")
        unheard = {
            name: each._replace(online=False, detail=failure)
            for name, each in self.status.instruments.items()
        }
        guide = guide_when_lost(pump if owed else None, failure, False)
        self.status = replace(self.status, phase="lost", plan_state=None, instruments=unheard, guide=guide)
        self._change_saving(trouble=failure, sealing=None)
        self._tell(None)
        if pump and owed:
            self._stop_the_pump(pump)
        if failure != TAKEN_OVER:
            with suppress(InputError, OSError):  # ending the test tries again, and says why not
                self._seal()

    def _stop_the_pump(self, last_seen: PumpState) -> None:
        self._tell(replace(last_seen, phase="stopping", target=None))
        from daq.launcher.direct_stop import stop_directly

        if never_seen := last_seen.phase == "unknown" and not last_seen.may_be_running:
            patience = threading.Timer(NEVER_SEEN_PATIENCE, self._stop_given_up.set)
            patience.daemon = True
            patience.start()
        if not stop_directly(self.rig, self.failure, self._stop_given_up, self._tell) and never_seen:
            self._tell(None)
            self.status = replace(self.status, stop_confirmed=True)

    def _tell(self, pump: PumpState | None, obstacle: str = "") -> None:
        words = ""
        if pump and pump.stopped:
            words = "The pump has stopped."
        elif pump and pump.by_hand:
            words = "STOP THE PUMP BY HAND NOW."
        elif pump:
            words = f"{STOP_UNCONFIRMED} {obstacle}" if pump.overdue or obstacle else "Stopping the pump."
        danger = pump is not None and not pump.stopped
        text = f"{self.failure} {words} Nothing more is being recorded.".replace("  ", " ")
        alarm = Alarm("engine", text, "alarm", self.status.time, danger, True, acknowledged=not danger)
        changes: dict[str, Any] = (
            {"pump": replace(pump, objections=(self.failure,)), "stop_confirmed": not danger} if pump else {}
        )
        status = replace(self.status, alarms=(alarm,), suspended=(), **changes)
        self.status = replace(status, guide=guide_when_lost(pump, self.failure, not danger))

    def _seal(self) -> None:
        recovered = recover(self.status.saving.archive)
        archive = recovered.archive or self.status.saving.archive
        news = (self.failure, recovered.words)
        self._change_saving(archive=archive, sealed=True, through=recovered.saved_through, news=news)

    def _change_saving(self, **changes: Any) -> None:
        self.status = replace(self.status, saving=self.status.saving._replace(**changes))
