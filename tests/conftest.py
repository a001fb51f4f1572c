import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from daq.link import cards
from daq.watching import watchers

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each engine that a test starts compiles everything anew
if "WINDIR" in os.environ:  # offscreen, Qt finds none of Windows' fonts by itself
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test touches the user's own settings, calibrations or archives."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SLURRYDAQ_HOME", str(home))
    temporary = tmp_path_factory.mktemp("temporary")  # where a test is rescued to
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    yield home
    monkeypatch.setenv("SLURRYDAQ_HOME", str(home))
    for card in cards.running():  # left by a test that failed, it would go on sending Stop to old ports
        card.kill()
    for watcher in watchers.running():
        watcher.stop()


@pytest.fixture
def water_loop():
    """The SKAB logs. Their licence keeps them out of the project, so they are looked for beside it."""
    folder = Path(__file__).parents[2] / "shared" / "data" / "water-loop"
    if not folder.is_dir():
        pytest.skip("the SKAB water-loop logs (GPL-3.0) are not beside the project")
    return folder
