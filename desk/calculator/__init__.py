"""The slurry calculator. `sums` says what each sum takes, and `working` works it out."""
