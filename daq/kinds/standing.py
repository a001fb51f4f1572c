"""Where a test stands, in the words that the operator sees."""

from typing import Literal, NamedTuple

# Ramping is any change of duty that is under way. Paused is for a calibration or fast mode.
State = Literal["stopped", "ramping", "settling", "steady", "taken", "finished", "paused", "unknown"]


class Target(NamedTuple):
    """What a reading should be brought to. Values are in SI."""

    channel: str
    value: float
    tolerance: float
    by_hand: bool = True  # the operator has to bring it there


class Guide(NamedTuple):
    state: State
    title: str  # the state in a word or two
    instruction: str
    detail: str = ""  # why, for whoever is close enough to read it
    wait: float | None = None  # about how many seconds until the state moves on
    target: Target | None = None
    calls: bool = False  # it waits for the operator to act
    urgent: bool = False
