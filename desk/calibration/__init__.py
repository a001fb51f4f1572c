"""Calibrations at the desk and the bench: wizards, certificates, recomputing."""
