"""What the set-up window asks about each type of instrument, and about a channel read from one."""
