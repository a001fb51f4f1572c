"""The set-up window and the Instruments page."""

from cli import simulated
from gui.setup.window import SetupWindow
from tests.support.pymodbus_meter import served, words_of
from tests.support.rigs import running
from tests.support.windows import live_window, press, showing, until


def scenes(folder):
    path = folder / "pump-rig.toml"
    with simulated.simulation("pump", speed=3) as simulation, showing(SetupWindow()) as window:
        path.write_text(simulated.rig_text(simulation), encoding="utf-8")
        window.open(path)
        press(window, "Test all")
        until(lambda: not window.instruments.testing)
        window.draft.put(("rig", "name"), "Pump rig")
        window.edited()
        until(lambda: window.verdict.level == "info")
        yield "setup-instruments", window
        window.tabs.setCurrentWidget(window.channels)
        press(window, "Show live readings")
        until(lambda: window.channels.reading.level == "good")
        yield "setup-channels", window
    with served(input={100: words_of(36.52, "float32", "CDAB")}) as port, showing(SetupWindow()) as window:
        window.resize(1240, 600)
        window.new("general")
        until(lambda: window.verdict.level == "warning")
        draft = window.draft
        draft.put(("instruments", draft.add_instrument("Pilot meter", "modbus"), "port"), port)
        register = {"table": "input", "register": 100, "format": "float32", "unit": "m^3/h", "order": "CDAB"}
        draft.put(("instruments", "pilot_meter", "inputs", draft.add_channel("Pilot flow", "L/s")), register)
        window.tabs.setCurrentWidget(window.channels)
        window.edited()
        press(window, "Show live readings")
        until(lambda: window.channels.reading.level == "good" and window.verdict.level == "info")
        yield "setup-byte-order", window
    with running(folder, speed=3) as rig, live_window(rig) as window:
        page = window.page("Instruments")
        until(lambda: rig.session.transmitters.sources["dpt_high"].configuration("dpt_high"))
        page.list.choose("dpt_high")
        page.transmitters["dpt_high"].at_20.setText("60 kPa")
        press(page, "Set range")
        yield "transmitter", window
