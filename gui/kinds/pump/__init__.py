"""The pump test's widgets."""
