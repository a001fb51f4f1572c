"""The pulsation page, live and in review."""
