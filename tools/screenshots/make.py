"""Remakes the manual's pictures from the real windows: python tools/screenshots/make.py [SCENE...]

Each module in scenes/ has `scenes(folder)`, which drives a window and yields (name, widget).
"""

import os
import runpy
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
SIZE = (1366, 700)  # what a 1366x768 screen leaves


def main() -> None:
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    sys.path.insert(0, str(HERE.parents[1]))
    from PySide6.QtWidgets import QApplication

    from gui.charts.results_view import ResultsView

    application = QApplication([])
    for name in sys.argv[1:] or sorted(path.stem for path in (HERE / "scenes").glob("*.py")):
        with tempfile.TemporaryDirectory(prefix="lab-") as folder:
            os.environ["SLURRYDAQ_HOME"] = folder
            for picture, widget in runpy.run_path(str(HERE / "scenes" / f"{name}.py"))["scenes"](
                Path(folder)
            ):
                if widget.objectName() in ("live", "review"):
                    widget.showNormal()
                    widget.resize(*SIZE)
                settled = time.monotonic() + 0.5
                while time.monotonic() < settled or any(
                    view.drawing for view in widget.findChildren(ResultsView)
                ):
                    application.processEvents()
                    time.sleep(0.01)
                path = HERE.parents[1] / "docs" / "screenshots" / f"{picture}.png"
                widget.grab().save(str(path), quality=0)
                print(path.name)


if __name__ == "__main__":
    main()
