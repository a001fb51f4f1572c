"""Modbus RTU and TCP. Only `bus` and `frames` import pymodbus, so settings can be read without it."""
