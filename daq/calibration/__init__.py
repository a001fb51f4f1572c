"""Which calibrations fit a channel, and their history in words."""
