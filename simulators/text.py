"""Instruments that give their readings as lines of text. Each `signal(t)` is in SI."""

import math
from collections.abc import Callable
from typing import ClassVar

from simulators.wire import Line

Signal = Callable[[float], float]


class TextInstrument(Line):
    """`period` is the time between the lines that it sends by itself; infinite if it sends none."""

    FAULTS: ClassVar[dict[str, str]] = Line.FAULTS | {
        "overload": "the input is past its range",
        "echo": "each command is sent back before its reply",
        "late_reply": "one reply comes late (happens once)",
        "noise": "one line has a character garbled (happens once)",
    }
    period = math.inf
    stall = 3.0  # real seconds

    def __init__(self, baud: int = 9600) -> None:
        super().__init__(10 / baud)
        self._command = b""
        self._next = 0.0

    def reading(self) -> str:
        raise NotImplementedError

    def answer(self, command: str) -> str:
        """Empty for no reply."""
        return ""

    def step(self, now: float) -> None:
        self.now = now
        if self.period < math.inf and now >= self._next:
            self._next = now + self.period
            self._say(self.reading())

    def connected(self) -> None:
        """It cannot tell, so a client may join in the middle of a line."""

    def receive(self, data: bytes) -> None:
        *commands, self._command = (self._command + data)[-1024:].split(b"\n")
        for command in commands:
            if "echo" in self.faults:
                self.send(command + b"\n")
            if reply := self.answer(command.decode("ascii", "replace").strip()):
                self._say(reply, self.stall * self.speed if self._happens("late_reply") else 0.01)

    def _say(self, line: str, delay: float = 0.0) -> None:
        if self._happens("noise"):
            line = line.replace(".", "\xae")
        self.send(line.encode("latin-1") + b"\r\n", delay)


class Balance(TextInstrument):
    """Mettler Toledo's MT-SICS, level 0."""

    FAULTS: ClassVar[dict[str, str]] = TextInstrument.FAULTS | {
        "unsteady": "the weight has not settled",
        "other_unit": "someone has switched it to kilograms",
    }

    def __init__(self, mass: Signal) -> None:
        super().__init__()
        self.mass = mass

    def reading(self) -> str:
        if "overload" in self.faults:
            return "S +"
        state, mass = "D" if "unsteady" in self.faults else "S", self.mass(self.now)
        return (
            f"S {state} {mass:10.5f} kg"
            if "other_unit" in self.faults
            else f"S {state} {1000 * mass:10.2f} g"
        )

    def answer(self, command: str) -> str:
        self.period = 0.1 if command == "SIR" else math.inf
        return {"SI": self.reading(), "SIR": "", "@": 'I4 A "0123456789"'}.get(command, "ES")


class Multimeter(TextInstrument):
    """SCPI, as on a 34401A."""

    def __init__(self, volts: Signal, amperes: Signal) -> None:
        super().__init__()
        self._signals = {"MEAS:VOLT:DC?": volts, "MEAS:CURR:DC?": amperes}

    def answer(self, command: str) -> str:
        if signal := self._signals.get(command.upper()):
            return f"{9.9e37 if 'overload' in self.faults else signal(self.now):+.8E}"
        return "HEWLETT-PACKARD,34401A,0,11-5-2" if command.upper() == "*IDN?" else ""


class TorqueDisplay(TextInstrument):
    """Of no particular make: it sends torque and speed by itself, with decimal commas."""

    period = 0.2

    def __init__(self, torque: Signal, speed: Signal) -> None:
        super().__init__()
        self.torque, self.shaft_speed = torque, speed

    def reading(self) -> str:
        torque = "  OL  " if "overload" in self.faults else f"{self.torque(self.now):+7.2f}"
        return f"{torque} Nm;{60 * self.shaft_speed(self.now):7.1f} rpm".replace(".", ",")
