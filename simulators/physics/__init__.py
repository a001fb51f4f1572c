"""What the pumps, pipes and vessels do. Scalar sums only, and nothing from the analysis."""
