"""A simulated rig, a test on it and, if wanted, a simulated operator."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from cli import simulated
from cli.operators.script import InterruptedTestError, Operator
from daq.archive.naming import require_unused
from daq.launcher.launch import launch

WATCHING_SPEED = 3.0
HEADLESS_SPEED = 25.0


def _usual_fluid(rig: str) -> str | None:
    """An operator's `FLUID`, where the rig's own first fluid would show little."""
    module = f"cli.operators.{rig}"
    return getattr(import_module(module), "FLUID", None) if rig.isidentifier() and find_spec(module) else None


class Demonstration:
    """`finished` gives why the operator gave up, or an empty string."""

    def __init__(
        self,
        rig: str,
        speed: float,
        fluid: str | None = None,
        out: Path | None = None,
        *,
        operated: bool = True,
        digitiser: bool = False,
        meanwhile: Callable[[], Any] = tuple,
    ) -> None:
        if out:
            require_unused(out)
        fluid = fluid or _usual_fluid(rig)
        with ExitStack() as stack:
            running = stack.enter_context(
                simulated.simulation(rig, meanwhile, speed=speed, fluid=fluid, digitiser=digitiser)
            )
            self.bench = running.bench
            # A scripted test must not meet a calibration that someone made while practising.
            apart = Path(stack.enter_context(TemporaryDirectory()), f"{rig}.toml") if operated else None
            self.test = launch(simulated.rig_for(running, apart), out)
            stack.callback(self.test.end)
            operator = Operator(self.test, self.bench)
            stack.callback(operator.dismissed.set)
            operator.choose(fluid=running.fluid.name, density=running.fluid.density)
            self.finished: Future[str] = Future()
            if operated:
                operator.choose(operator="simulated operator")
                threading.Thread(
                    target=self._operate, args=(rig, operator), name="operator", daemon=True
                ).start()
            self.close = stack.pop_all().close

    def _operate(self, rig: str, operator: Operator) -> None:
        try:
            import_module(f"cli.operators.{rig}").operate(operator)
            self.finished.set_result("")
        except InterruptedTestError as error:
            self.finished.set_result(str(error))
        except Exception as error:
            self.finished.set_exception(error)
