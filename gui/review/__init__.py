"""Archives in the window: finding, reviewing and comparing them, and opening other files."""
