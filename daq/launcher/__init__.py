"""Starting an engine for a rig, and stopping the pump if that engine fails."""
