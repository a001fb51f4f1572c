"""An NPSH test has to go below the NPSH interlock. It is lowered for a while, and never taken away."""

from daq.control.alarms import Alarms
from daq.control.settings import AlarmSettings, written
from daq.errors import InputError
from daq.pumps.npsh import NPSHA, metres

LOWERED_FOR = 1800.0  # s
LOWEST_TRIP = 0.2  # m; the suction gauge cannot tell less than this from boiling


def npsh_interlock(alarms: Alarms) -> AlarmSettings | None:
    """The one that would trip first."""
    rows = [
        row
        for row in alarms.table
        if row.enabled
        and row.channels == (NPSHA,)
        and row.when == "below"
        and row.trip
        and not row.swing_over
    ]
    return max(rows, key=trip_level, default=None)


def trip_level(row: AlarmSettings) -> float:
    return row.levels({NPSHA: "m"}).trip or 0.0


def lowered(alarms: Alarms, level: float) -> AlarmSettings:
    """The row as it would be. Raises InputError."""
    if (row := npsh_interlock(alarms)) is None:
        raise InputError("This rig has no interlock on NPSHa, so there is nothing to lower.")
    if not LOWEST_TRIP <= level < trip_level(row):
        raise InputError(
            f"Give a level of at least {metres(LOWEST_TRIP)}, and below {metres(trip_level(row))}."
        )
    return row.model_copy(update={"trip": written(level, "m")})


def lower(alarms: Alarms, level: float) -> None:
    """Until the pump stops or the time is up. The rig file is not changed."""
    row = lowered(alarms, level)
    notice = (
        f"For the NPSH test, '{row.name}' trips at {metres(level)}, which is below its usual level. "
        f"That ends when the pump stops, or after {LOWERED_FOR / 60:g} min."
    )
    alarms.ease(row, LOWERED_FOR, notice)
