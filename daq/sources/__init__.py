"""One thread a port, each turning a driver's replies into time-stamped blocks."""
