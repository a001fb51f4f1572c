"""Test plans in the live window."""
