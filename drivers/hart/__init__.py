"""A HART 5, 6 and 7 primary master, and the jobs of a hand-held communicator."""

from drivers.hart.master import Master
from drivers.hart.modem import Modem
from drivers.hart.replies import Configuration, Identity, Measurement
from drivers.hart.status import Status
from drivers.hart.transmitter import HartTransmitter

__all__ = ["Configuration", "HartTransmitter", "Identity", "Master", "Measurement", "Modem", "Status"]
