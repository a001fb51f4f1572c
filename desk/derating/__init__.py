"""A derating study: one pump, its water test, and the slurries tested on it."""
