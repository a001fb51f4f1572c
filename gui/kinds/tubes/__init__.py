"""Widgets for a test set of tube flow."""
