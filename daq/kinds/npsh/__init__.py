"""The NPSH test."""
