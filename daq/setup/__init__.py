"""Setting up a rig: a draft of its file, and trials of its instruments."""
