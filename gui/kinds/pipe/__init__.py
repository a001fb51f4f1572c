"""The pipe loop's widgets."""
