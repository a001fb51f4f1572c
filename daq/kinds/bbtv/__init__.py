"""The balanced beam on a record: its runs as they come, and their points."""
