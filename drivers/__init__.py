"""Bytes on a wire: the 34970A, HART and Modbus."""
