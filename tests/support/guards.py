"""A simulated rig in real time, and the real programs that guard its pump, there to be killed or frozen."""

import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil

from cli import simulated
from daq import connect
from daq.errors import InputError
from daq.link import cards
from tests.support.kills import is_alive
from tests.support.rigs import edited
from tests.support.waiting import wait_until

SPEED = 15.0  # rev/s

# `slurrydaq`, whose window hangs for as long as there is a file of the given name.
_HANGING = """
import os, sys, time
from cli.main import main
from gui.live.window import LiveWindow

flag, refresh = sys.argv.pop(1), LiveWindow.refresh

def hang(window):
    while os.path.exists(flag):
        time.sleep(0.05)
    refresh(window)

LiveWindow.refresh = hang
main()
"""


class GuardedRig:
    def __init__(self, path, bench):
        self.path, self.bench, self.hang = path, bench, path.with_name("hang")
        self._started, self._count = [], 0

    def launch(self, command, *options, program=None, **how):
        """Returns the launcher once its engine listens."""
        self._count += 1
        self.out, self.said = (self.path.with_name(f"{self._count}.{each}") for each in ("h5", "txt"))
        hanging = ["-c", _HANGING, self.hang] if command == "run" else ["-m", "cli"]
        arguments = [
            *(program or [sys.executable, *hanging]),
            command,
            self.path,
            "--out",
            self.out,
            *options,
        ]
        with self.said.open("w") as said:
            streams = {"stdout": subprocess.DEVNULL, "stderr": said}
            launcher = psutil.Popen(list(map(str, arguments)), **streams | how)
        self._started.append(launcher)
        card = wait_until(lambda: self._listening(launcher), "the engine", 120)
        self.engine = card.process
        self._started.append(self.engine)
        return launcher

    def _listening(self, launcher):
        assert launcher.poll() is None, self.words()
        return next((each for each in cards.running(self.path) if each.port and not each.ending), None)

    def words(self):
        return self.said.read_text(errors="replace")

    def script(self):
        return connect(self.path, allow_pump_start=True)

    def start_pump(self, script, wait=True):
        wait_until(lambda: script.pump.stopped and not script.pump.objections, "the pump to be ready", 60)
        script.set_valve(0.8)
        script.start_pump(SPEED)
        wait_until(self.driven, "the pump to start")
        wait_until(lambda: not wait or script.pump.at_speed, "the pump to reach its speed")

    def running(self, command, *options, **how):
        launcher = self.launch(command, *options, **how)
        with self.script() as script:
            self.start_pump(script)
        return launcher

    def driven(self):
        return bool(self.bench.truth()["driven"])

    def await_stop(self):
        wait_until(lambda: not self.driven(), "the pump to be told to stop", 60)

    def stays_stopped(self, seconds=1.5):
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if self.driven():
                return False
            time.sleep(0.02)
        return True

    def status(self):
        with suppress(InputError), connect(self.path) as script:
            return script.status
        return None

    def cut_power(self):
        """Ends every process that was started, so that none sees another go."""
        for act in (psutil.Process.suspend, psutil.Process.kill):
            for each in self._started:
                with suppress(psutil.Error):
                    act(each)
        wait_until(lambda: not any(map(is_alive, self._started)), "the processes to end")
        for each in self._started:
            if isinstance(each, psutil.Popen):
                each.wait()
        self._started.clear()


@contextmanager
def guarded_rig(folder, drive="eaton-dg1", *, watchdog=0.0, **settings):
    """With no watchdog in the drive, only the program can stop the pump. `settings` go in [rig]."""

    def edit(document):
        document["rig"].update(settings)
        rows = document["alarms"]  # this one needs a density, which nobody is there to type
        del rows[[row["channel"] for row in rows].index("npsh_available")]

    with simulated.simulation("pump", drive=drive, watchdog=watchdog) as simulation:
        text = edited(simulated.rig_text(simulation), edit).text
        (folder / "rig.toml").write_text(text, encoding="utf-8")
        rig = GuardedRig(folder / "rig.toml", simulation.bench)
        try:
            yield rig
        finally:
            rig.cut_power()
