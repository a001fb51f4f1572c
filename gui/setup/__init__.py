"""Connecting a real rig: a form over its rig file."""
