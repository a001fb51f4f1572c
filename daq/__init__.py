"""The engine: rig file, acquisition, control, points and the archive."""
