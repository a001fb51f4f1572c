"""The test of a hose or progressive cavity pump."""
