"""One folder for each kind of test: what it needs, finds, measures and draws."""
