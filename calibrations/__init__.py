"""Calibration fits, acceptance rules, history and the steps of each procedure."""
