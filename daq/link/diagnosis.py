"""What someone far away needs to know of a test, to find a fault in its instruments."""

from collections.abc import Mapping, Sequence

from daq.link.status import Status
from daq.record import Record
from daq.sources.base import Traffic
from daq.sources.traffic import lines

LAST_TEST = "last-test.txt"  # among the logs
MOST_EVENTS, LONGEST_MESSAGE = 500, 1000


def diagnosis(test: Record, status: Status, traffic: Mapping[str, Sequence[Traffic]]) -> str:
    events = [each for each in test.logbook.events if each.kind != "note"][-MOST_EVENTS:]
    sections = {
        "Test": f"{test.rig.path}\nBegun {test.header.started}, {status.phase} at {status.time:.1f} s",
        "Pump": str(status.pump),
        "Alarms": "\n".join(each.text for each in status.alarms),
        "Readings": "\n".join(f"{name}: {each}" for name, each in status.readings.items()),
        "Events": "\n".join(f"{each.time:9.3f} s  {each.kind:11}  {each.text}" for each in events),
    }
    for name, instrument in status.instruments.items():
        sections[f"Instrument {name}"] = f"{instrument}\n{lines(traffic.get(name, ()), LONGEST_MESSAGE)}"
    return "".join(f"== {title} ==\n{text}\n\n" for title, text in sections.items())
