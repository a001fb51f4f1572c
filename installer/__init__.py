"""Builds the Windows installer. docs/windows.md says how."""
