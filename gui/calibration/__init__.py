"""The Calibrate page, its wizards, and the bench sums."""
