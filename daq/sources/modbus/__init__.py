"""Flowmeters and drives on Modbus."""
