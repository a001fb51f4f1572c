"""Runs of the balanced beam tube viscometer, found and judged from imbalance and pressure drop."""

from analysis.bbtv.finder import RunFinder, find_runs
from analysis.bbtv.judge import judge_window
from analysis.bbtv.readings import Readings
from analysis.bbtv.runs import Fault, Run, RunSetup, Transfer

__all__ = ["Fault", "Readings", "Run", "RunFinder", "RunSetup", "Transfer", "find_runs", "judge_window"]
