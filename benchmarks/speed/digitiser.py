"""The T7's full 100,000 samples a second for two minutes, with the window open."""

from benchmarks import stream

stream.main(["--duration", "120", "--rate", "100000"])
