"""Steady readings from any log."""
