"""Tests that run themselves."""
