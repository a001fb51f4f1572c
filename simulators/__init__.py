"""The rigs' physics, and instruments that speak the real protocols."""
