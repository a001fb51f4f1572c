"""The pulsation of a recorded pressure, and the runs saved from it."""
