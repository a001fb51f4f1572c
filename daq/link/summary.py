"""A test in progress as plain JSON. docs/reference/commands.md lists the keys, which must not change."""

from typing import Any

from daq.link.live import LiveTest
from daq.model import units
from daq.model.logbook import plain


def summary_of(test: LiveTest) -> dict[str, Any]:
    status, pump, guide = test.status, test.status.pump, test.guide
    channels = {
        name: {"value": reading.value, "unit": units.si_unit(info.unit), "quality": reading.quality.words}
        for name, info in test.channels.items()
        for reading in [test.read(name)]
    }
    return plain(
        {
            "rig": test.rig.rig.name,
            "simulated": test.rig.rig.simulated,
            "time": status.time,
            "channels": channels,
            "pump": pump
            and {"state": pump.phase, "words": pump.words, "speed": pump.speed, "target": pump.target},
            "alarms": [alarm.text for alarm in status.alarms],
            "suspended": status.suspended,
            "state": guide.state,
            "instruction": guide.instruction,
            "steady": guide.state in ("steady", "taken"),
            "points": len(test.logbook.points),
            "plan": status.plan_state and status.plan_state.words,
            "archive": str(status.saving.archive),
            "saved_through": status.saving.through,
            "not_saving": status.saving.trouble or None,
        }
    )
