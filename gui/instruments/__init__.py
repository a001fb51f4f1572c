"""How the instruments are doing, and the jobs of a HART hand-held."""
