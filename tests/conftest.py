import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    """No test touches the user's own settings, calibrations or archives."""
    home = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("SLURRYDAQ_HOME", str(home))
    return home


@pytest.fixture
def water_loop():
    """The SKAB logs. Their licence keeps them out of the project, so they are looked for beside it."""
    folder = Path(__file__).parents[2] / "shared" / "data" / "water-loop"
    if not folder.is_dir():
        pytest.skip("the SKAB water-loop logs (GPL-3.0) are not beside the project")
    return folder
