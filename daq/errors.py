class InputError(ValueError):
    """A file or a typed value cannot be used. The message names the cause and the cure."""


class NotSavedError(InputError):
    """Readings are still only in memory. Closing can be tried again."""


class RefusedCommandError(Exception):
    """A command is unsafe or impossible just now, and nothing was sent. The message says why."""
