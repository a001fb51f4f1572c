"""Widgets that belong to one kind of test."""
