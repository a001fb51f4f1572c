from drivers.errors import InstrumentError


class NoReplyError(InstrumentError):
    """No whole, correct reply came in time. The port itself may be fine."""


class GaveWay(Exception):
    """An exchange was given up so that a Stop could go first. It says nothing about the device."""


class Restarting(GaveWay):
    """A drive has been reset, and answers nothing for some more session seconds."""

    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
