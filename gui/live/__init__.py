"""The window of a test in progress."""
