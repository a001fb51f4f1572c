"""The balanced beam's widgets."""
