"""Whatever is mistyped, in whichever field, is marked there and in the form's own words."""

import re

import pytest

from daq.setup import setting_up
from daq.setup.draft import Draft
from gui.setup.window import SetupWindow
from tests.support.windows import showing

BENCH = f"""{setting_up.BLANK}
[instruments]
balance = {{ type = "text", port = "COM4", inputs.w = {{ unit = "g" }} }}
fast = {{ type = "t7", port = "192.0.2.1", rate = "1 kHz" }}
loop = {{ type = "hart", port = "COM5" }}

[instruments.meter]
type = "modbus"
port = "COM3"

[instruments.meter.inputs.q]
table = "input"
register = 1
format = "int16"
unit = "L/s"
status = {{ table = "input", register = 9, bad_bits = [1] }}

[channels]
q = {{ unit = "L/s", instrument = "meter", input = "q" }}
w = {{ unit = "g", instrument = "balance", input = "w" }}
p = {{ unit = "kpa", instrument = "loop", input = "pv" }}
u = {{ unit = "V", instrument = "fast", input = "AIN0" }}
power = {{ unit = "W", formula = "p * q" }}
"""
# Any text is a name, a command or a file; and a serial port may be called anything on Linux.
FREE_TEXT = {"name", "label", "archives", "catalogue", "query", "setup", "ignore", "port"}


def analog_pump():
    draft = Draft.new("pump")
    draft.choose_drive("analog")
    draft.choose_valve(True)
    return draft.text


def fault_of(window, text, keys, value):
    window.draft = Draft(text)
    window.draft.put(keys, value)
    problem = setting_up.problem(window.draft.text, None)
    window.draft.saved_text = window.draft.text
    return window._locate(problem) if problem else None


@pytest.mark.slow
def test_nonsense_or_a_blank_is_marked_where_it_was_typed(qapp):
    tried = set()
    with showing(SetupWindow()) as window:
        for text in (BENCH, analog_pump(), Draft.new("bbtv").text):
            window.draft = Draft(text)
            for page in [page for tab in window._tabs for page in tab.pages()]:
                for field in page.fields:
                    typed = field.choices is None and field.kind != "tick"
                    if not typed or field.key.split(".")[-1] in FREE_TEXT or (field.id, field.hint) in tried:
                        continue
                    tried.add((field.id, field.hint))
                    blank = "" if field.key == "formula" else None
                    wrong, empty = (fault_of(window, text, field.keys(page.keys), v) for v in ("?", blank))
                    assert wrong, field
                    for fault in filter(None, (wrong, empty)):
                        assert fault.field and (fault.page.name, fault.field.id) == (page.name, field.id), (
                            fault
                        )
                        assert not re.search(r"_|'[a-z]+'", str(fault)), fault
    assert {"valve.shut", "input", "measure.atmosphere", "input.status.bad_bits"} <= {key for key, _ in tried}


@pytest.mark.parametrize(
    ("keys", "value", "words"),
    [
        ("control.max_speed", "-5 rpm", "highest speed: it should be greater than 0 rpm, not -5 rpm."),
        ("rig.atmosphere", "1013 kPa", "air pressure: it should be less than 120 kPa, not 1013 kPa."),
        ("instruments.drive.timeout", "5 ms", "reply time-out: it should be at least 50 ms, not 5 ms."),
        ("valve.open", "0 V", "shut at: “Shut at” and “Open at” must be different voltages."),
    ],
)
def test_a_limit_is_given_in_the_unit_that_was_typed(qapp, keys, value, words):
    with showing(SetupWindow()) as window:
        assert str(fault_of(window, analog_pump(), tuple(keys.split(".")), value)).endswith(words)
