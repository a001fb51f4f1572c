"""Users' tables as the points that a live test makes."""
