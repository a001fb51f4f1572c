"""Timing, and setting a figure beside its aim."""

import subprocess
import sys
import time


def judge(what, value, limit, *, at_least=False, unit=""):
    met = value >= limit if at_least else value <= limit
    target = f"{'at least' if at_least else 'at most'} {limit:g}"
    print(f"{what}: {value:.3g}{unit} ({target}: {'met' if met else 'MISSED'})", flush=True)


def seconds(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def python(*arguments):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True
    ).stdout
