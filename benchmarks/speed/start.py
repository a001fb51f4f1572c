"""From launch to a painted window, and to --help, beside the bare import of PySide6, pyqtgraph and h5py."""

import statistics
import subprocess
import sys
import time

from benchmarks.speed.common import judge

# The real command, with a word printed when the named window is first painted.
WINDOW = """
import os, sys
from gui.window import Window
def painted(self, event):
    if self.objectName() == {name!r}:
        print("painted", flush=True)
        os._exit(0)
Window.paintEvent = painted
sys.argv = ["slurrydaq", *{arguments!r}]
from cli.main import main
main()
"""
COMMANDS = {
    "bare": ["-c", "import PySide6.QtWidgets, pyqtgraph, h5py; print('imported', flush=True)"],
    "help": ["-m", "cli", "--help"],
    "start": ["-c", WINDOW.format(name="start", arguments=[])],
    "live": ["-c", WINDOW.format(name="live", arguments=["demo"])],
}


def to_first_line(arguments):
    began = time.perf_counter()
    with subprocess.Popen([sys.executable, *arguments], stdout=subprocess.PIPE) as process:
        assert process.stdout.readline()
        taken = time.perf_counter() - began
        process.communicate()
    return taken


rounds = [[to_first_line(arguments) for arguments in COMMANDS.values()] for _ in range(9)]
bare, usage, start, live = (statistics.median(each) for each in zip(*rounds, strict=True))
print(f"Bare import: {bare:.2f} s")
judge(f"--help: {usage:.2f} s; ratio", usage / bare, 0.5)
judge(f"Start window: {start:.2f} s; ratio", start / bare, 1.5)
judge(f"Live window of `demo`, with its simulator and engine: {live:.2f} s; ratio", live / bare, 1.5)
