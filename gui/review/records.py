"""What an archive holds besides its readings: events, later changes and calibrations."""

from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from daq.archive.reading import Archive
from daq.model.events import Event
from daq.model.wording import clock_text
from gui.charts.marks import EVENT_SIGNS
from gui.searchable_list import Line, Lines


class EventsPage(Lines):
    def __init__(self, archive: Archive, look_at: Callable[[float], Any]) -> None:
        hint = "Search the events. Enter or a double click on one shows it on the charts."
        super().__init__("Events", ("Time", "Clock", "Kind", "What happened"), hint, "No events")
        self.archive, self._count = archive, -1
        self.activated.connect(lambda key: look_at(key[1]))

    def refresh(self) -> None:
        if len(events := self.archive.logbook.events) != self._count:
            self._count = len(events)
            during = [each for each in events if each.kind == "note" or "reviewed" not in each.data]
            self.display([Line((at, each.time), self._cells(each)) for at, each in enumerate(during)])

    def _cells(self, event: Event) -> tuple[str, ...]:
        clock = local(self.archive.started + timedelta(seconds=event.time))
        later = f"  (added later by {event.data['reviewer']})" if "reviewed" in event.data else ""
        kind = f"{EVENT_SIGNS.get(event.kind, '·')} {event.kind}"
        return clock_text(event.time), f"{clock:%H:%M:%S}", kind, event.text + later


class ChangesPage(Lines):
    """The audit trail, newest first."""

    def __init__(self, archive: Archive) -> None:
        super().__init__(
            "Changes", ("When", "Who", "What"), "Search the changes", "No changes since the test"
        )
        self.archive, self._count = archive, -1

    def refresh(self) -> None:
        if len(changes := self.archive.changes) != self._count:
            self._count = len(changes)
            lines = [
                Line(
                    at,
                    (
                        f"{local(datetime.fromisoformat(each.data['reviewed'])):%Y-%m-%d %H:%M:%S}",
                        each.data["reviewer"],
                        f"Note at {clock_text(each.time)}. " * (each.kind == "note") + each.text,
                    ),
                )
                for at, each in enumerate(changes)
            ]
            self.display(lines[::-1])


class CalibrationsPage(Lines):
    def __init__(self, archive: Archive) -> None:
        from desk.reports.provenance import calibrations

        table = calibrations(archive)
        super().__init__("Calibrations", table.headers, "Search the calibrations and instruments", "")
        cells = [(*row[:-1], span) for row in table.rows for span in row[-1].splitlines()]
        cells += [("Instrument", name, "", identity) for name, identity in archive.logbook.identities.items()]
        self.display([Line(at, each) for at, each in enumerate(cells)])

    def refresh(self) -> None:
        """A sealed archive's calibrations never change."""


def local(moment: datetime) -> datetime:
    """Windows has no time zone for dates before 1970."""
    return moment.astimezone() if moment.year > 1970 else moment
