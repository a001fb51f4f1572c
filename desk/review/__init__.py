"""Decisions about a finished test, and comparisons between tests."""
