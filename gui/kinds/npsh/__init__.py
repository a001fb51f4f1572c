"""The NPSH test's widgets."""
