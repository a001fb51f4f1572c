"""Steady-state rejection and run segmentation: the same code live and on a file."""

from analysis.steadiness.logs import segment
from analysis.steadiness.segmenter import Segmenter
from analysis.steadiness.terms import MIN_DURATION, Criterion, Stretch, Verdict

__all__ = ["MIN_DURATION", "Criterion", "Segmenter", "Stretch", "Verdict", "segment"]
