"""A saved log, as an instrument."""
