"""The HP/Agilent/Keysight 34970A and 34972A data acquisition units. Only opening a port loads pyvisa."""
