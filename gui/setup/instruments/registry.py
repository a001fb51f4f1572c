"""Each type of instrument that the window can set up."""

from gui.setup.instruments import dau, hart, modbus, t7, text
from gui.setup.instruments.base import InstrumentForm

# A new type is one more row. Its channels' first input is in `daq.setup.draft`.
FORMS: dict[str, InstrumentForm] = {
    "34970a": dau.FORM,
    "hart": hart.FORM,
    "modbus": modbus.METER,
    "ifc300": modbus.IFC300,
    "drive": modbus.DRIVE,
    "text": text.FORM,
    "t7": t7.FORM,
}
