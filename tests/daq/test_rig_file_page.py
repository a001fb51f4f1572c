import re
from pathlib import Path

from daq.control.settings import AlarmSettings, PumpSettings, ValveSettings
from daq.rig.channels import ChannelSettings
from daq.rig.model import General, PumpGeometry, Tube
from daq.rig.vessels import Vessels
from daq.rig.wiring import INSTRUMENT_TYPES
from daq.sources.dau_settings import Measure

PAGE = Path(__file__).parents[2] / "docs" / "reference" / "rig-file.md"


def test_every_key_is_on_the_page_or_on_one_that_it_links_to():
    text = PAGE.read_text(encoding="utf-8")
    linked = {PAGE.parent / name for name in re.findall(r"\]\((\S+?\.md)", text)}
    text += "".join(path.read_text(encoding="utf-8") for path in linked)
    models = [General, PumpGeometry, Tube, Vessels, ChannelSettings, Measure]
    models += [PumpSettings, ValveSettings, AlarmSettings, *(model for model, _ in INSTRUMENT_TYPES.values())]
    assert [key for model in models for key in model.model_fields if not re.search(f"`{key}[` ]", text)] == []
