"""The `slurrydaq` command: the one place that wires everything together."""
