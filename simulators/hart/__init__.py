"""HART transmitters on a loop, behind a 1200-baud modem."""

from simulators.hart.device import HartDevice
from simulators.hart.loop import HartLoop
from simulators.hart.models import FujiFcx, KrohneHart

__all__ = ["FujiFcx", "HartDevice", "HartLoop", "KrohneHart"]
