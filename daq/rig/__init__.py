"""The rig file: instruments, channels, geometry and limits."""
