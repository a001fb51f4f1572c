"""Starts a simulated rig in a process of its own, and sees it end."""

import json
import subprocess
import sys
import threading
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any, Self

from simulators.bench import Bench
from simulators.options import Options

START_TIME, STOP_TIME = 60.0, 10.0

# Out of reach of a Ctrl-C at the terminal, so that the parent can still stop the pump.
if sys.platform == "win32":
    _APART: dict[str, Any] = {
        "creationflags": subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    }
else:
    _APART: dict[str, Any] = {"start_new_session": True}


class Simulation:
    """`options` are those of `Options`; `controls` are set on the bench at the start."""

    bench: Bench

    def __init__(
        self, rig: str, *, controls: Mapping[str, float | str] | None = None, **options: Any
    ) -> None:
        self.options = Options(rig, **options)
        self.rig, self.speed = rig, self.options.speed
        self.fluid = self.options.filling  # at the start; the bench can change it
        self.ports: dict[str, int] = {}
        self._controls = controls or {}
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def alive(self) -> bool:
        return self._process is not None and self._process.poll() is None

    def start(self) -> "subprocess.Popen[bytes]":
        """Returns at once. Entering waits until it answers."""
        self._process = self._process or subprocess.Popen(
            [sys.executable, "-m", "simulators", *self._arguments()],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=Path(__file__).parent.parent,  # not the user's folder, whose files could shadow modules
            **_APART,
        )
        return self._process

    def __enter__(self) -> Self:
        process = self.start()
        patience = threading.Timer(START_TIME, process.kill)
        patience.start()
        try:
            if not (process.stdout and (greeting := process.stdout.readline())):
                raise RuntimeError(f"The simulated {self.rig} rig did not start. Its own message is above.")
            self.ports = json.loads(greeting)["ports"]
            self.bench = Bench(self.ports["bench"])
            for name, value in self._controls.items():
                self.bench.set(name, value)
        except BaseException:
            self.close()
            raise
        finally:
            patience.cancel()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        process, self._process = self._process, None
        if process is None:
            return
        try:
            process.communicate(timeout=STOP_TIME)  # closes its standard input
        except subprocess.TimeoutExpired:
            process.kill()
            process.communicate()
        if self.ports:
            self.bench.close()

    def _arguments(self) -> list[str]:
        settings = asdict(self.options)
        arguments = [settings.pop("rig")]
        for name, value in settings.items():
            flag = "--" + name.replace("_", "-")
            if value is not None and value is not False:
                arguments.append(flag if value is True else f"{flag}={value}")
        return arguments
