"""Starting an engine for a rig."""
