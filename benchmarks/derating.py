"""Times the example study, and scores every method on it: python benchmarks/derating.py"""

import subprocess
import sys
import time

from cli.output import print_table
from desk.derating import findings
from desk.derating.study import read_study
from desk.derating.study_file import EXAMPLE


def main() -> None:
    began = time.perf_counter()
    assessments = read_study(EXAMPLE).assess_all()
    print(f"Read, fit and score all methods: {time.perf_counter() - began:.2f} s")
    began = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "cli", "analyse", "derate", EXAMPLE], check=True, capture_output=True
    )
    print(f"The same as a command, with Python's start: {time.perf_counter() - began:.2f} s\n")
    print_table(findings.SCORE_HEADERS, findings.score_rows(assessments.values()))
    print()
    for name, quantity, band in (
        ("walker-goulas", "head", 0.1),
        ("pullum", "head", 0.08),
        ("pullum", "efficiency", 0.18),
    ):
        share = assessments[name].score.share_within(quantity, band)
        print(f"{name}: {share:.1%} within ±{band:.0%} in {quantity}")


if __name__ == "__main__":
    main()
