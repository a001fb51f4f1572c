"""The tutorial's pictures, and the sample certificate."""

import shutil
from pathlib import Path

from tests.support.tutorial import tutorial

SAMPLE = Path(__file__).parents[3] / "docs" / "sample-certificate.pdf"


def scenes(folder):
    for step, shown in tutorial(speed=8):
        if step in ("job-card", "acceptance", "make-report"):
            yield step, shown
        elif step == "opened":
            shutil.copy(shown, SAMPLE)
