"""Simulated Modbus devices, and the RTU or TCP line that they share."""

from simulators.modbus.drives import make_drive
from simulators.modbus.ifc300 import Ifc300
from simulators.modbus.line import ModbusLine

__all__ = ["Ifc300", "ModbusLine", "make_drive"]
