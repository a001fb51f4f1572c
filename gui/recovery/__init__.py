"""Interrupted recordings, and disks that fail."""
