class InstrumentError(Exception):
    """An exchange failed. The message says what happened and what to try."""


class LineError(InstrumentError):
    """The port itself is missing, busy or closed, so it has to be opened again."""


class RefusedError(InstrumentError):
    """The instrument understood the request and turned it down."""


class BadReplyError(InstrumentError):
    """A reply is missing or damaged, but the instrument may still be in order."""
