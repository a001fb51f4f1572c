"""How the units of this family differ."""

from typing import NamedTuple


class Model(NamedTuple):
    has_rs232: bool  # so a socket leads to it through a device server, at a baud rate
    successor: bool  # a few commands are spelt otherwise, and some may be missing


MODELS = {
    "34970A": Model(has_rs232=True, successor=False),
    "34972A": Model(has_rs232=False, successor=False),
    "DAQ970A": Model(has_rs232=False, successor=True),
    "DAQ973A": Model(has_rs232=False, successor=True),
}
