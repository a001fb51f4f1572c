"""The tutorial's pictures, and the sample certificate."""

import shutil
from pathlib import Path

from tests.support.tutorial import tutorial
from tests.support.windows import press

SAMPLE = Path(__file__).parents[3] / "docs" / "sample-certificate.pdf"


def scenes(folder):
    for step, shown in tutorial(speed=8):
        if step == "make-report":
            press(shown, "Dismiss")  # the message, which names a temporary folder
        if step in ("job-card", "acceptance", "make-report"):
            yield step, shown
        elif step == "opened":
            shutil.copy(shown, SAMPLE)
