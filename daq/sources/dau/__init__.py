"""The Agilent 34970A."""
