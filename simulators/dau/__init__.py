"""A simulated 34970A, DAQ970A or DAQ973A data acquisition unit."""

from simulators.dau.instrument import Dau34970A

__all__ = ["Dau34970A"]
