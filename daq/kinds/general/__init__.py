"""Steady readings from a rig with any channels."""
