"""The derating study and the slurry calculator."""
