"""Calibration as the engine and the window use it: wizards at work, listings, certificates, recomputing."""
