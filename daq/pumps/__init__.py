"""Points and NPSH series of pumps, from tables and records."""
