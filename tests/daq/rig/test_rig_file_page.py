import re
from pathlib import Path

from daq.rig.channels import ChannelSettings
from daq.rig.control import AlarmSettings, PumpSettings, ValveSettings
from daq.rig.model import General, PumpGeometry, Tube
from daq.rig.vessels import Vessels
from daq.sources.dau.settings import Measure
from daq.sources.wiring import INSTRUMENT_TYPES

PAGE = Path(__file__).parents[3] / "docs" / "reference" / "rig-file.md"


def test_every_key_is_on_the_page_or_on_one_that_it_links_to():
    text = PAGE.read_text(encoding="utf-8")
    linked = {PAGE.parent / name for name in re.findall(r"\]\((\S+?\.md)", text)}
    text += "".join(path.read_text(encoding="utf-8") for path in linked)
    models = [General, PumpGeometry, Tube, Vessels, ChannelSettings, Measure]
    models += [PumpSettings, ValveSettings, AlarmSettings, *(model for model, _ in INSTRUMENT_TYPES.values())]
    assert [key for model in models for key in model.model_fields if not re.search(f"`{key}[` ]", text)] == []
