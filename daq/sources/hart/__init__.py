"""HART transmitters."""
