"""Pure functions on arrays, in SI. NaN marks a reading that must not be used."""
