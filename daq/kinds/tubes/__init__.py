"""What the BBTV and the pipe loop share: a test set, and what is found from it."""
