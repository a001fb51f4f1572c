"""Simulated Modbus devices, and the RTU or TCP line that they share."""

from simulators.modbus.drives import make_drive
from simulators.modbus.krohne import Ifc050, Ifc300, Mfc300
from simulators.modbus.line import ModbusLine

__all__ = ["Ifc050", "Ifc300", "Mfc300", "ModbusLine", "make_drive"]
