"""Strip charts, result plots and the points table: the same live and in review."""
